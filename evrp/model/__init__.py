"""The scenario, the plan, and the one evaluator of cost and feasibility."""
