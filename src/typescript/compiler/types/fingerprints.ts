/**
 * Fingerprints of the types that the checker infers. Equal fingerprints stand for types that no other
 * file can tell apart, provided that the declarations which they name are unchanged too.
 *
 * A type is written out as a tree of its shapes (`shapes.ts`). A named type ends a branch, and is
 * recorded by its DefPath. A type without a name is also recorded by where it is declared, which
 * decides its identity and its place in a union.
 */
import type { InferredType, TypeQuestion } from "../program.js";
import { refuseHiddenArguments } from "./instances.js";
import { Places } from "./places.js";
import { type CheckerType, NotListed, type TypeReader } from "./reader.js";
import { type Shape, Shapes } from "./shapes.js";
import { MAX_DEPTH, MAX_TYPES, tooLarge, Writer } from "./writer.js";

/** For one state of one program. */
export class Fingerprints {
  private readonly shapes: Shapes;
  private readonly places: Places;

  constructor(private readonly reader: TypeReader) {
    this.shapes = new Shapes(reader);
    this.places = new Places(reader.enums.SyntaxKind);
  }

  async of(question: TypeQuestion): Promise<InferredType> {
    const { reader, places } = this;
    try {
      const source = await reader.sourceFile(question.file);
      const root =
        source && places.rootOf(source, question.declaration, question.member || undefined);
      if (!root) throw new NotListed("a declaration that the compiler reads otherwise");
      const type = await reader.typeOf(root);
      // As a key, such a constant stands for the unique symbol that its value may be.
      if (type.flags & reader.enums.TypeFlags.ESSymbol) throw new NotListed("the type symbol");
      const shapes = await this.shapesFrom(type);
      const instances = [...shapes.values()].filter(({ target }) => target);
      await Promise.all(
        instances.map((shape) => refuseHiddenArguments(reader, this.shapes, shape)),
      );
      return new Writer(reader, places, shapes, question, root).fingerprintOf(type);
    } catch (error) {
      if (error instanceof NotListed) return { unlisted: error.message };
      throw error;
    }
  }

  /** Level by level, so that a checker in another process is asked many things at once. */
  private async shapesFrom(root: CheckerType): Promise<Map<CheckerType, Shape>> {
    const found = new Map<CheckerType, Shape>();
    for (let level = [root], depth = 0; level.length > 0; depth++) {
      if (depth > MAX_DEPTH || found.size + level.length > MAX_TYPES) throw tooLarge();
      const shapes = await Promise.all(level.map((type) => this.shapes.of(type)));
      level.forEach((type, i) => found.set(type, shapes[i]!));
      const next = new Set(shapes.flatMap(({ children }) => children));
      level = [...next].filter((type) => !found.has(type));
    }
    return found;
  }
}
