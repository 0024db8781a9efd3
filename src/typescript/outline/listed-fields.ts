/**
 * Some nodes are not walked field by field: the outline picks what it needs of them. These are the
 * fields that it has been written for. A newer parser that adds one fails to compile here, and if it
 * is installed all the same, a file that uses the field is opaque.
 */
import { type ES, fieldsOf, type Node, NotUnderstood } from "./tree.js";

type Fields<N> = Record<Exclude<keyof N, "type" | "start" | "end" | "range" | "parent">, 1>;

const SIGNATURE = { typeParameters: 1, params: 1, returnType: 1 } as const;
const FUNCTION = { ...SIGNATURE, id: 1, generator: 1, async: 1, body: 1, expression: 1 } as const;
const KEYED = { key: 1, computed: 1, optional: 1, static: 1, accessibility: 1 } as const;
const MEMBER = { ...KEYED, decorators: 1, value: 1, override: 1 } as const;
const FROM = { source: 1, attributes: 1 } as const;

const FUNCTIONS: Fields<ES.Function> = { ...FUNCTION, declare: 1 };
const METHODS: Fields<ES.MethodDefinition> = { ...MEMBER, kind: 1 };
const PROPERTIES: Fields<ES.PropertyDefinition> & Fields<ES.AccessorProperty> = {
  ...MEMBER,
  typeAnnotation: 1,
  declare: 1,
  definite: 1,
  readonly: 1,
};

const LISTED = {
  ImportDeclaration: { ...FROM, specifiers: 1, phase: 1, importKind: 1 },
  ImportSpecifier: { imported: 1, local: 1, importKind: 1 },
  ExportNamedDeclaration: { ...FROM, declaration: 1, specifiers: 1, exportKind: 1 },
  ExportAllDeclaration: { ...FROM, exported: 1, exportKind: 1 },
  ExportDefaultDeclaration: { declaration: 1, exportKind: 1 },
  ExportSpecifier: { local: 1, exported: 1, exportKind: 1 },
  TSImportEqualsDeclaration: { id: 1, moduleReference: 1, importKind: 1 },
  TSImportType: { source: 1, options: 1, qualifier: 1, typeArguments: 1 },
  TSModuleDeclaration: { id: 1, body: 1, kind: 1, declare: 1, global: 1, attributes: 1 },
  VariableDeclaration: { kind: 1, declarations: 1, declare: 1 },
  TSEnumMember: { id: 1, initializer: 1, computed: 1 },
  TSIndexSignature: { parameters: 1, typeAnnotation: 1, readonly: 1, static: 1, accessibility: 1 },
  TSMethodSignature: { ...SIGNATURE, ...KEYED, kind: 1, readonly: 1 },
  TSConstructorType: { ...SIGNATURE, abstract: 1 },
  TSFunctionType: SIGNATURE,
  TSCallSignatureDeclaration: SIGNATURE,
  TSConstructSignatureDeclaration: SIGNATURE,
  ArrowFunctionExpression: FUNCTION,
} as const;
LISTED satisfies { [T in keyof typeof LISTED]: Fields<Extract<Node, { type: T }>> };

const BY_TYPE: Partial<Record<Node["type"], object>> = {
  ...LISTED,
  FunctionDeclaration: FUNCTIONS,
  FunctionExpression: FUNCTIONS,
  TSDeclareFunction: FUNCTIONS,
  TSEmptyBodyFunctionExpression: FUNCTIONS,
  MethodDefinition: METHODS,
  TSAbstractMethodDefinition: METHODS,
  PropertyDefinition: PROPERTIES,
  TSAbstractPropertyDefinition: PROPERTIES,
  AccessorProperty: PROPERTIES,
  TSAbstractAccessorProperty: PROPERTIES,
};

const FIELDS: ReadonlyMap<string, ReadonlySet<string>> = new Map(
  Object.entries(BY_TYPE).map(([type, listed]) => [
    type,
    new Set(["type", "start", "end", ...Object.keys(listed)]),
  ]),
);

export function refuseUnlistedFields(node: Node): void {
  const listed = FIELDS.get(node.type);
  if (listed === undefined) return;
  const fields = fieldsOf(node);
  for (const field in fields) {
    if (listed.has(field)) continue;
    const value = fields[field];
    if (Array.isArray(value) ? value.length > 0 : value)
      throw new NotUnderstood(`the field ${field} of ${node.type}`);
  }
}
