import js from "@eslint/js";

export default [
  js.configs.recommended,
  {
    // Plain scripts, which share their top-level names. tsc finds any name that is undefined.
    languageOptions: { ecmaVersion: 2022, sourceType: "script" },
    rules: {
      "no-undef": "off",
      "no-unused-vars": ["error", { vars: "local" }],
      eqeqeq: "error",
      "no-eval": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text must stay text: set textContent.",
        })),
      ],
    },
  },
];
