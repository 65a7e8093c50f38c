import js from "@eslint/js";
import globals from "globals";

const anyScript = "*.{js,mjs,cjs}";

export default [
  {
    // Generated code, and fixtures whose exact bytes are the point.
    ignores: ["**/target/", "**/.cache/", "js-stub/dist/", "tests/cases/", "tests/frozen/", "tests/golden/", "tests/browser/fixtures/single-file/"],
  },
  js.configs.recommended,
  {
    linterOptions: { reportUnusedDisableDirectives: "error" },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
  {
    files: [`js-stub/**/${anyScript}`, `templates/**/${anyScript}`, `examples/**/${anyScript}`],
    ignores: ["js-stub/**/*.mjs"],
    languageOptions: { globals: globals.browser },
  },
  {
    files: [anyScript, "js-stub/**/*.mjs", `{integrations,scripts,benches,tests}/**/${anyScript}`],
    languageOptions: { globals: globals.node },
  },
  {
    // These run in Node and hand some of their functions to a browser.
    files: [`{benches,tests/browser}/**/${anyScript}`],
    languageOptions: { globals: globals.browser },
  },
];
