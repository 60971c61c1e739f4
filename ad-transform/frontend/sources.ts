/** Parses the input files and what they import, and answers questions about names. */
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Project, ts } from "ts-morph";
import { refuse, type Faults } from "../diagnostics.js";
import { GENERATED_MARK } from "../emit/modules.js";
import type { Site } from "../ir/nodes.js";
import { LIMITS } from "./limits.js";
import { siteAt, startOf } from "./sites.js";
import { namesIn, unwrap } from "./syntax.js";

const compilerFolder = join(dirname(fileURLToPath(import.meta.url)), "..");
const KERNEL_LIBRARY = ["kernel.ts", "kernel.d.ts"].map((name) => join(compilerFolder, name)).find(existsSync)!;
const NDARRAY_TYPES = createRequire(import.meta.url).resolve("@types/ndarray/index.d.ts");

/** Refuses a file that the recursive passes, TypeScript's own included, could not get through. */
function checkLimits(source: ts.SourceFile): void {
  const pending: [ts.Node, number][] = [[source, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [node, depth] = next;
    if (depth > LIMITS.nesting) {
      refuse(
        siteAt(source, node.getStart(source)),
        `the code nests more than ${LIMITS.nesting} levels deep`,
        "Name some of its parts with const, or move them into helper functions.",
      );
    }
    node.forEachChild((child) => void pending.push([child, depth + 1]));
  }
}

/** UTF-8, or UTF-16 where a byte-order mark says so. */
function decode(bytes: Buffer): string {
  const mark = bytes.subarray(0, 2).toString("hex");
  return new TextDecoder(mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8").decode(bytes);
}

function read(file: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    return refuse(
      startOf(file),
      `the file cannot be read (${(error as NodeJS.ErrnoException).code})`,
      "Check its permissions.",
    );
  }
}

function parse(project: Project, file: string): ts.SourceFile {
  const bytes = read(file);
  if (bytes.length > LIMITS.fileBytes) {
    refuse(startOf(file), `the file is larger than ${LIMITS.fileBytes} bytes`, "Split it into several files.");
  }
  if (bytes.subarray(0, 100).includes(GENERATED_MARK)) {
    refuse(startOf(file), "this is generated code", "For second derivatives, generate its source with --second-order.");
  }
  try {
    const source = project.createSourceFile(file, decode(bytes), { overwrite: true });
    checkLimits(source.compilerNode);
    return source.compilerNode;
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    refuse(
      startOf(file),
      `the code nests more than ${LIMITS.nesting} levels deep`,
      "Name some of its parts with const.",
    );
  }
}

export class Sources {
  readonly inputs: ts.SourceFile[];
  readonly checker: ts.TypeChecker;
  /** The inputs and all the user's files that they import. */
  readonly all: ts.SourceFile[];
  private readonly program: ts.Program;

  constructor(files: string[], faults: Faults) {
    const project = new Project({
      compilerOptions: {
        target: ts.ScriptTarget.ES2022,
        module: ts.ModuleKind.ESNext,
        moduleResolution: ts.ModuleResolutionKind.Bundler,
        lib: ["lib.es2016.d.ts"],
        types: [],
        strict: true,
        allowImportingTsExtensions: true,
        noEmit: true,
        paths: {
          "mm5-adjoint/kernel": [KERNEL_LIBRARY],
          "mm5-adjoint/*": [join(compilerFolder, "..", "*", "index.ts")],
          ndarray: [NDARRAY_TYPES],
        },
      },
    });
    for (const file of files) faults.attempt(() => parse(project, file));
    faults.throwIfAny();
    const program = (this.program = project.getProgram().compilerObject);
    this.inputs = files.map((file) => program.getSourceFile(file)!);
    this.all = program.getSourceFiles().filter((source) => !source.isDeclarationFile && !isKernelLibrary(source));
    faults.files = this.all.map(({ fileName }) => fileName);
    for (const source of this.all) {
      if (!this.inputs.includes(source)) faults.attempt(() => checkLimits(source));
      for (const { start, messageText } of program.getSyntacticDiagnostics(source).slice(0, LIMITS.syntaxErrors)) {
        const message = ts.flattenDiagnosticMessageText(messageText, " ");
        faults.attempt(() =>
          refuse(siteAt(source, start), `syntax error: ${message}`, "Kernels must be valid TypeScript."),
        );
      }
    }
    faults.throwIfAny();
    this.checker = program.getTypeChecker();
  }

  /** What a name stands for, through any imports and re-exports. */
  symbolOf(name: ts.Node): ts.Symbol | undefined {
    const shorthand = ts.isShorthandPropertyAssignment(name.parent) && name.parent.name === name;
    const symbol = shorthand
      ? this.checker.getShorthandAssignmentValueSymbol(name.parent)
      : this.checker.getSymbolAtLocation(name);
    return symbol && this.resolved(symbol);
  }

  resolved(symbol: ts.Symbol): ts.Symbol {
    return symbol.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
  }

  /** Whether control can reach the closing brace of a function, by the type checker's own flow analysis. */
  canFallOffEnd(node: ts.FunctionLikeDeclaration): boolean {
    const NO_FINAL_RETURN = [2355, 2366, 7030];
    const source = node.getSourceFile();
    const last = node.body && ts.isBlock(node.body) ? node.body.statements.at(-1) : undefined;
    if (!node.body || !ts.isBlock(node.body) || (last && ts.isReturnStatement(last))) return false;
    const inHeader = (position = -1): boolean => position >= node.getStart() && position < node.body!.getStart();
    return this.program
      .getSemanticDiagnostics(source)
      .some(({ code, start }) => NO_FINAL_RETURN.includes(code) && inHeader(start));
  }

  /** Where a variable that is declared without a value may be read too early, again by the type checker's analysis. */
  useBeforeAssignment(name: ts.Identifier): Site | undefined {
    const USED_BEFORE_ASSIGNED = 2454;
    const source = name.getSourceFile();
    const { end } = name.parent.parent.parent.parent;
    const early = this.program
      .getSemanticDiagnostics(source)
      .filter(({ code, start }) => code === USED_BEFORE_ASSIGNED && start! > name.end && start! < end)
      .find(({ start, length }) => source.text.slice(start, start! + length!) === name.text);
    return early && siteAt(source, early.start!);
  }

  /** Whether a declaration only gives other names to built-in things, as `const { sin, PI } = Math` does. */
  renamesBuiltIn({ name }: ts.VariableDeclaration): boolean {
    const names = namesIn(name);
    return names.length > 0 && names.every(({ parent }) => this.renamedBuiltIn(parent));
  }

  private renamedBuiltIn(declaration: ts.Node): string | undefined {
    const variable = ts.isBindingElement(declaration) ? declaration.parent.parent : declaration;
    if (!ts.isVariableDeclaration(variable) || !variable.initializer) return undefined;
    if ((variable.parent.flags & ts.NodeFlags.BlockScoped) !== ts.NodeFlags.Const) return undefined;
    const value = unwrap(variable.initializer);
    const owner = ts.isPropertyAccessExpression(value) ? value.expression : value;
    if (!ts.isIdentifier(owner) || owner.text !== "Math" || !isStandard(this.symbolOf(owner))) return undefined;
    if (!ts.isBindingElement(declaration)) {
      const member = ts.isPropertyAccessExpression(value) && value.name.text;
      return member && typeof Reflect.get(Math, member) === "function" ? `Math.${member}` : undefined;
    }
    const member = declaration.propertyName ?? declaration.name;
    return owner === value && ts.isIdentifier(member) && !declaration.dotDotDotToken
      ? `Math.${member.text}`
      : undefined;
  }

  /** The name of a JavaScript global or of a function of the kernel library, if the node refers to one. */
  builtInName(node: ts.Node): string | undefined {
    if (!ts.isIdentifier(node) && !ts.isPropertyAccessExpression(node)) return undefined;
    const symbol = this.symbolOf(node);
    const declaration = symbol?.declarations?.[0];
    if (!declaration) return undefined;
    const source = declaration.getSourceFile();
    if (isKernelLibrary(source)) return symbol.name;
    if (source.fileName === NDARRAY_TYPES && ts.isIdentifier(node)) return "ndarray";
    if (!isStandard(symbol)) return this.renamedBuiltIn(declaration);
    if (ts.isIdentifier(node)) return node.text;
    const owner = ts.isIdentifier(node.expression) && this.builtInName(node.expression);
    return owner ? `${owner}.${node.name.text}` : undefined;
  }
}

const isStandard = (symbol: ts.Symbol | undefined): boolean =>
  /\/typescript\/lib\/lib\.[\w.]+\.d\.ts$/.test(symbol?.declarations?.[0]?.getSourceFile().fileName ?? "");

const isKernelLibrary = (source: ts.SourceFile): boolean => source.fileName === KERNEL_LIBRARY;
