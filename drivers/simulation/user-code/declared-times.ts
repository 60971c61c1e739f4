/** The times at which a user's function says that it applies. */
import { readFileSync } from "node:fs";
import { ts } from "ts-morph";
import { refuseAt, unwrap } from "../../../ad-transform/compiler.js";

const NAME = "MINUTES";

/** The file's `export const MINUTES = [...]`, ascending and each once. The file is read, never run. */
export function declaredMinutes(file: string): number[] | undefined {
  const source = ts.createSourceFile(file, readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true);
  const declaration = source.statements
    .filter(ts.isVariableStatement)
    .flatMap(({ declarationList }) => [...declarationList.declarations])
    .find((each) => each.name.getText() === NAME && ts.getCombinedModifierFlags(each) & ts.ModifierFlags.Export);
  if (!declaration) return undefined;
  const list = declaration.initializer && unwrap(declaration.initializer);
  const items = list && ts.isArrayLiteralExpression(list) ? [...list.elements] : [];
  if (items.length === 0 || !items.every(ts.isNumericLiteral)) {
    refuseAt(declaration, `${NAME} must be a list of plain numbers`, `Write \`export const ${NAME} = [0, 180];\`.`);
  }
  return [...new Set(items.map(({ text }) => Number(text)))].sort((a, b) => a - b);
}
