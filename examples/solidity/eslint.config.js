"use strict";

const { configs } = require("@eslint/js");

module.exports = [
  configs.recommended,
  {
    languageOptions: {
      sourceType: "commonjs",
      globals: Object.fromEntries(
        ["__dirname", "clearInterval", "clearTimeout", "console", "process", "setInterval", "setTimeout"].map(
          (name) => [name, "readonly"],
        ),
      ),
    },
    rules: { eqeqeq: "error", "no-shadow": "error", "no-var": "error", "prefer-const": "error", strict: "error" },
  },
];
