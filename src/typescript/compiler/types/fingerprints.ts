/**
 * Fingerprints of the types that the checker infers. Equal fingerprints stand for types that no other
 * file can tell apart, provided that the declarations which they name are unchanged too.
 *
 * A type is written out as a tree of its shapes (`shapes.ts`). A named type ends a branch, and is
 * recorded by its DefPath. A type without a name is also recorded by where it is declared, which
 * decides its identity and its place in a union.
 */
import type { InferredType, TypeFingerprint, TypeQuestion } from "../program.js";
import { refuseHiddenArguments } from "./instances.js";
import { Places } from "./places.js";
import { type BareType, type CheckerType, NotListed, type TypeReader } from "./reader.js";
import { type Shape, Shapes } from "./shapes.js";
import { MAX_DEPTH, MAX_TYPES, tooLarge, Writer } from "./writer.js";

interface Roots {
  readonly types: readonly CheckerType[];
  readonly label: string;
}

/** For one state of one program. */
export class Fingerprints {
  private readonly shapes: Shapes;
  private readonly places: Places;

  constructor(private readonly reader: TypeReader) {
    this.places = new Places(reader.enums.SyntaxKind);
    this.shapes = new Shapes(reader, this.places);
  }

  async of(question: TypeQuestion): Promise<InferredType> {
    try {
      return (await this.withoutSyntax(question)) ?? (await this.withSyntax(question));
    } catch (error) {
      if (error instanceof NotListed) return { unlisted: error.message };
      throw error;
    }
  }

  /** If all that is inferred is made of named types, nothing else of the declaration counts: see `outline/fingerprint-needs.ts`. */
  private async withoutSyntax(question: TypeQuestion): Promise<TypeFingerprint | undefined> {
    const bare = question.needs === "syntax" ? undefined : await this.reader.bareTypeOf?.(question);
    if (!bare) return undefined;
    const { types, label } = "value" in bare ? this.ofValue(bare.value) : ofFunction(bare);
    const shapes = await this.shapesFrom(types);
    if ([...shapes.values()].some(({ nodes, target }) => nodes?.length || target)) return undefined;
    return new Writer(this.reader, this.places, shapes, question).fingerprintOf(types, label);
  }

  private async withSyntax(question: TypeQuestion): Promise<TypeFingerprint> {
    const { reader, places } = this;
    const source = await reader.sourceFile(question.file);
    const root =
      source && places.rootOf(source, question.declaration, question.member || undefined);
    if (!root) throw new NotListed("a declaration that the compiler reads otherwise");
    const { types } = this.ofValue(await reader.typeOf(root));
    const shapes = await this.shapesFrom(types);
    const instances = [...shapes.values()].filter(({ target }) => target);
    await Promise.all(instances.map((shape) => refuseHiddenArguments(reader, this.shapes, shape)));
    return new Writer(reader, places, shapes, question, root).fingerprintOf(types);
  }

  private ofValue(type: CheckerType): Roots {
    // As a key, such a constant stands for the unique symbol that its value may be.
    if (type.flags & this.reader.enums.TypeFlags.ESSymbol) throw new NotListed("the type symbol");
    return { types: [type], label: "" };
  }

  /** Level by level, so that a checker in another process is asked many things at once. */
  private async shapesFrom(roots: readonly CheckerType[]): Promise<Map<CheckerType, Shape>> {
    const found = new Map<CheckerType, Shape>();
    for (let level = [...roots], depth = 0; level.length > 0; depth++) {
      if (depth > MAX_DEPTH || found.size + level.length > MAX_TYPES) throw tooLarge();
      const shapes = await Promise.all(level.map((type) => this.shapes.of(type)));
      level.forEach((type, i) => found.set(type, shapes[i]!));
      const next = new Set(shapes.flatMap(({ children }) => children));
      level = [...next].filter((type) => !found.has(type));
    }
    return found;
  }
}

function ofFunction({
  returnType,
  parameters,
  predicate,
}: Exclude<BareType, { value: unknown }>): Roots {
  return {
    types: [returnType, ...parameters, ...(predicate?.type ? [predicate.type] : [])],
    label: `function ${parameters.length} ${predicate?.kind} ${predicate?.parameterIndex} `,
  };
}
