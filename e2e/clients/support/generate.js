// Seeded GraphQL requests over a schema. About half are valid, and the rest have a mistake or two.
import { getNamedType, isAbstractType, isCompositeType, isEnumType, isListType, isNonNullType } from "graphql";
import { dice } from "./dice.js";

const wrongLiterals = [
  "{}", "{a: 1}", "[]", "[{}]", "[[1]]", "[null]", "null", "true", "1", "-0", "1.5", "1e2", "2147483647", "2147483648", "-2147483649",
  "99999999999999999999", '""', '"1"', '"ACTIVE"', '"""x"""', "ACTIVE", "active", '"2026-02-30"', '"2026-01-31"', "$undefined", '["a", 1]',
];
const wrongValues = [{}, { a: 1 }, [], [{}], [[1]], [null], null, true, "true", 1, 1.5, 2 ** 31, 1e21, "", "1", "active", "ACTIVE", "2026-02-30", ["a", 1]];
const wrongTypes = ["Int", "Int!", "Float", "String", "ID!", "[ID]", "[[ID!]]", "Boolean", "Date", "JSON", "Money", "Nope", "SubscriptionStatus"];
const rightValues = {
  Int: [0, 1, 3],
  Boolean: [true, false],
  String: ["A-1001", "CMT-1001", "Query", ""],
  ID: ["db8d1b6d-64e4-4c90-8eb3-35fc4344e757", "x", 7],
  Date: ["2026-01-31", "2024-02-29"],
};

/** Returns a function that makes the next request. */
export function generator(schema, seed) {
  const { random, chance, pick } = dice(seed);
  const some = (most, make) => Array.from({ length: 1 + Math.floor(random() * most) }, make);
  const composites = Object.values(schema.getTypeMap()).filter(isCompositeType);
  let definitions, variables, fragments, aliases, errorRate;
  const mistake = () => chance(errorRate);

  /** Returns a value of the type, as JSON and as a literal. */
  function right(type) {
    if (isNonNullType(type)) return right(type.ofType);
    if (isListType(type)) {
      const items = some(2, () => right(type.ofType));
      return chance(0.3) ? items[0] : [items.map(([value]) => value), `[${items.map(([, literal]) => literal)}]`];
    }
    const value = isEnumType(type) ? pick(type.getValues()).name : pick(rightValues[type.name]);
    return [value, isEnumType(type) ? value : JSON.stringify(value)];
  }
  const literal = (type) => (mistake() || mistake() ? pick(wrongLiterals) : right(type)[1]);

  function value(type) {
    if (isListType(type) && chance(0.2)) return `[${value(type.ofType)}]`;
    if (chance(0.6)) return literal(type);
    if (definitions.length > 0 && mistake()) return "$v0";
    const name = `v${definitions.length}`;
    const declared = mistake() ? pick(wrongTypes) : chance(0.2) ? `${type}`.replace(/!$/, "") : type;
    definitions.push(`$${name}: ${declared}${chance(0.3) ? ` = ${literal(type)}` : ""}`);
    if (chance(0.9)) variables[name] = mistake() || mistake() ? pick(wrongValues) : right(type)[0];
    return `$${name}`;
  }

  function args(definitions) {
    const given = definitions.filter(({ type }) => (isNonNullType(type) ? !mistake() : chance(0.3)));
    if (given.length > 0 && chance(errorRate / 3)) given.push(chance(0.5) ? given[0] : { ...given[0], name: "nope" });
    return given.length > 0 ? `(${given.map(({ name, type }) => `${name}: ${value(type)}`)})` : "";
  }

  function directives(...allowed) {
    if (!chance(0.15)) return "";
    const directive = () => {
      const { name, args: definitions } = mistake() ? pick(schema.getDirectives()) : schema.getDirective(pick(allowed));
      return ` @${name}${args(definitions)}`;
    };
    return directive() + (mistake() ? directive() : "");
  }

  function field(type, depth) {
    const fields = Object.values((chance(errorRate / 3) ? pick(composites) : type).getFields());
    const roots = type === schema.getQueryType() && chance(0.1);
    const chosen = roots
      ? { name: "__type", type: schema.getType("__Type"), args: [{ name: "name", type: schema.getDirective("specifiedBy").args[0].type }] }
      : pick(fields);
    const inner = getNamedType(chosen.type);
    const alias = chance(0.15) ? pick(["", "", "a: "]) : `f${aliases++}: `;
    const head = alias + chosen.name + args(chosen.args) + directives("skip", "include");
    if (chance(errorRate / 3)) return isCompositeType(inner) ? head : `${head} { id }`;
    return isCompositeType(inner) ? `${head} ${selections(inner, depth + 1)}` : head;
  }

  function selection(type, depth) {
    if (depth > 3 || chance(0.05)) return "__typename";
    if (chance(0.75)) return field(type, depth);
    const on = mistake() ? pick(composites) : isAbstractType(type) ? pick(schema.getPossibleTypes(type)) : type;
    const marks = directives("skip", "include", "defer");
    if (chance(0.5)) return `... ${on === type && chance(0.5) ? "" : `on ${on}`}${marks} ${selections(on, depth + 1)}`;
    if (mistake()) return `...${pick(["F0", "F1", "Nope"])}`;
    const index = fragments.push("") - 1;
    fragments[index] = `fragment F${index} on ${mistake() ? pick(["Date", "Nope"]) : on} ${selections(on, depth + 1)}`;
    return `...F${index}${marks}`;
  }

  const selections = (type, depth) => `{ ${some(3, () => selection(type, depth)).join(" ")} }`;

  return () => {
    [definitions, variables, fragments, aliases, errorRate] = [[], {}, [], 0, pick([0, 0.01, 0.04])];
    const [kind, root] = chance(0.1) ? ["mutation", schema.getMutationType()] : ["query", schema.getQueryType()];
    const body = selections(root, 0);
    if (mistake()) definitions.push(pick(["$unused: Int", "$v0: Int"]));
    const operation = `${mistake() ? "subscription" : kind} Main${definitions.length > 0 ? `(${definitions})` : ""} ${body}`;
    const extra = mistake() ? pick(["{ __typename }", "query Main { __typename }", "query Other { __typename }", "type T { a: Int }", "}"]) : "";
    return { query: [operation, ...fragments, extra].join("\n"), variables, operationName: pick(mistake() ? ["Nope"] : ["Main", undefined]) };
  };
}
