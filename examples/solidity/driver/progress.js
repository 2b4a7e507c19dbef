// Progress on standard error: a line that is rewritten on a terminal, and nothing elsewhere.
"use strict";

/** @param {string} text what the driver is doing; an empty text clears the line */
function showProgress(text) {
  if (!process.stderr.isTTY || process.env.TERM === "dumb") return;
  const width = (process.stderr.columns || 80) - 1;
  process.stderr.write(`\r\x1b[K${text.replace(/\p{Cc}/gu, " ").slice(0, width)}`);
}

module.exports = { showProgress };
