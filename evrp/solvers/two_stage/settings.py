"""The parameters of the paper's method."""

from evrp.model.record import Count, Record


class GeneticSettings(Record):
    population: Count = 50
    generations: Count = 1000
