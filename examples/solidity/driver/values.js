// Writes the values of a proof as Solidity does. One that has no such form is written as `?`.
"use strict";

/** @typedef {import("./terms").Term} Term */
/** @typedef {import("./compiler").Node} Node */

/** The solver may choose any length for an array that does not matter, so only its start is shown. */
const MOST_ITEMS = 32;

/** @param {Term | undefined} term */
function integerOf(term) {
  const isNegative = Array.isArray(term) && term.length === 2 && term[0] === "-";
  const digits = isNegative ? term[1] : term;
  if (typeof digits !== "string" || !/^\d+$/.test(digits)) return undefined;
  return isNegative ? -BigInt(digits) : BigInt(digits);
}

/**
 * A number in hexadecimal.
 * @param {Term | undefined} term
 * @param {number} bytes the least width
 */
function formatWord(term, bytes = 0) {
  const value = integerOf(term);
  return value === undefined || value < 0 ? "?" : `0x${value.toString(16).padStart(2 * bytes, "0")}`;
}

/**
 * The writes to an SMT-LIB array, the latest first, and the value that it has elsewhere.
 * @param {Term | undefined} array
 */
function cellsOf(array) {
  const writes = [];
  for (; array?.[0] === "store"; array = array[1]) writes.push({ key: array[2], value: array[3] });
  return { writes, elsewhere: array?.[0]?.[1] === "const" ? array[1] : undefined };
}

/**
 * The first items of an array, `bytes` or a string, each of which is a pair of cells and a length.
 * @param {Term} pair
 */
function itemsOf(pair) {
  const length = integerOf(pair[2]) ?? 0n;
  const { writes, elsewhere } = cellsOf(pair[1]);
  const items = Array.from({ length: Math.min(Number(length), MOST_ITEMS) }, (_, index) => {
    return writes.find(({ key }) => key === String(index))?.value ?? elsewhere;
  });
  return { items, rest: length > MOST_ITEMS ? `… (length ${length})` : "" };
}

/**
 * @param {Term} pair
 * @param {boolean} isString
 */
function formatBytes(pair, isString) {
  const { items, rest } = itemsOf(pair);
  const bytes = items.map((item) => Number(integerOf(item) ?? -1));
  // The compiler bounds a byte only where the contract reads it.
  const digits = bytes.map((byte) => (byte >= 0 && byte < 256 ? byte.toString(16).padStart(2, "0") : "??"));
  const isText = isString && bytes.every((byte) => byte >= 32 && byte < 127);
  return (isText ? JSON.stringify(String.fromCharCode(...bytes)) : `hex"${digits.join("")}"`) + rest;
}

/**
 * @param {Term} term
 * @param {string} type
 */
function formatElementary(term, type) {
  if (type === "bool") return typeof term === "string" ? term : "?";
  if (type === "string" || type === "bytes") return formatBytes(term, type === "string");
  if (type === "address") return formatWord(term);
  if (type.startsWith("bytes")) return formatWord(term, Number(type.slice("bytes".length)));
  return String(integerOf(term) ?? "?");
}

/**
 * @param {Term | undefined} term
 * @param {Node | undefined} type the name of a type, or the definition of one
 * @param {import("./declarations").Declarations} declarations
 * @returns {string}
 */
function formatValue(term, type, declarations) {
  /** @type {(part: Term | undefined, itsType: Node | undefined) => string} */
  const format = (part, itsType) => formatValue(part, itsType, declarations);
  if (term === undefined) return "?";
  switch (type?.nodeType) {
    case "ElementaryTypeName":
      return formatElementary(term, type.name);
    case "UserDefinedTypeName":
      return format(term, declarations.nodes.get(type.referencedDeclaration));
    case "UserDefinedValueTypeDefinition":
      return format(term, type.underlyingType);
    case "ContractDefinition":
      return formatWord(term);
    case "EnumDefinition": {
      const member = type.members[Number(integerOf(term))];
      return member ? `${type.name}.${member.name}` : "?";
    }
    case "StructDefinition": {
      // The compiler has a number in the place of a recursive struct.
      if (typeof term === "string" || term.length !== type.members.length + 1) return "?";
      const members = /** @type {Node[]} */ (type.members);
      const fields = members.map(({ name, typeName }, index) => `${name}: ${format(term[index + 1], typeName)}`);
      return `{${fields.join(", ")}}`;
    }
    case "ArrayTypeName": {
      const { items, rest } = itemsOf(term);
      return `[${items.map((item) => format(item, type.baseType)).join(", ")}]${rest}`;
    }
    case "Mapping": {
      const { writes, elsewhere } = cellsOf(term[1]);
      if (elsewhere === undefined) return "?";
      const usual = format(elsewhere, type.valueType);
      const cells = new Map(
        writes.reverse().map(({ key, value }) => [format(key, type.keyType), format(value, type.valueType)]),
      );
      const entries = [...cells].filter(([, value]) => value !== usual).map(([key, value]) => `${key} => ${value}`);
      return `{${[...entries, ...(isZero(elsewhere) ? [] : [`others => ${usual}`])].join(", ")}}`;
    }
    default:
      return "?";
  }
}

/**
 * Whether a value holds no number but 0 and no `true`, as a cell does that was never written.
 * @param {Term} term
 * @returns {boolean}
 */
const isZero = (term) => (typeof term === "string" ? !/^(true|[1-9]\d*)$/.test(term) : term.every(isZero));

module.exports = { formatValue, formatWord };
