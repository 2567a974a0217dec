// Finds what a script does with the global scope, and the places that the rewrite must change.
import type {
  AnyNode,
  CallExpression,
  FunctionDeclaration,
  Function as FunctionNode,
  Identifier,
  Program,
  UnaryExpression,
  VariableDeclaration,
} from "acorn";
import { childrenOf, isVariable, namesBoundBy, type Scope, scopeInside, scopeOf } from "./language/scopes.js";

/** Reading this name exposes the global object, so it also stands for the other ways of getting hold of that. */
const EXPOSURE = "globalThis";

/** Code whose global names one guard prepares. It starts at a function's body, or where a file may have been loaded. */
export class Stretch {
  readonly reads = new Set<string>();
  readonly writes = new Set<string>();
  /** Whether its function is sloppy and uses `this`, which is the global object in a plain call. */
  checksThis = false;

  constructor(readonly at: number) {}
}

interface Place {
  scope: Scope;
  stretch: Stretch;
  /** For code that a hoisted function may run early, such as the default of a parameter. */
  hoistedStretch: Stretch;
  /** The stretch that can check `this`; `null` where it is never the global object. */
  thisStretch: Stretch | "global" | null;
  /** Globals that must have been assigned on the way here. */
  assigned: Set<string>;
  isStrict: boolean;
  /** Whether `var` declares a global here. */
  isGlobal: boolean;
  /** A guard's own name could be taken by the object of a `with`. */
  isInWith: boolean;
  /** Whether no block around it has variables. */
  isBare: boolean;
}

type Visitor = (node: AnyNode, parent: AnyNode, isFree: boolean) => void;

function directivesOf(statements: AnyNode[]): AnyNode[] {
  return statements.filter((statement) => "directive" in statement && statement.directive !== undefined);
}

function hasUseStrict(statements: AnyNode[]): boolean {
  return directivesOf(statements).some((statement) => "directive" in statement && statement.directive === "use strict");
}

function isLexical(node: AnyNode): boolean {
  return node.type === "ClassDeclaration" || (node.type === "VariableDeclaration" && node.kind !== "var");
}

export class Survey {
  readonly first = new Stretch(-1);
  readonly stretches: Stretch[] = [];
  readonly isStrict: boolean;
  isAsync = false;
  readonly lexicals: string[];
  readonly variables: [declaration: VariableDeclaration, parent: AnyNode][] = [];
  /** Functions in blocks that are globals too. */
  readonly blockFunctions: [declaration: FunctionDeclaration, parent: AnyNode][] = [];
  readonly deletions: UnaryExpression[] = [];
  readonly thrownValues: AnyNode[] = [];
  /** Calls of `eval` whose declarations belong in the global scope. */
  readonly globalEvals: CallExpression[] = [];
  readonly typeTested = new Set<string>();
  readonly #top: Scope;
  /** They are made when a guard asks for them, so their names count as free. */
  readonly #globalFunctions: Set<AnyNode>;
  #loads = 0;

  /** With `parameters`, the program is the body of a function. `observe` sees every node. */
  constructor(
    program: Program,
    private readonly parameters: string[] | null,
    private readonly permanentNames: ReadonlySet<string>,
    private readonly observe: Visitor,
  ) {
    const isGlobal = parameters === null;
    this.isStrict = hasUseStrict(program.body);
    this.lexicals = isGlobal ? program.body.filter(isLexical).flatMap(namesBoundBy) : [];
    this.#top = scopeOf(program);
    this.#globalFunctions = new Set(program.body.filter(({ type }) => isGlobal && type === "FunctionDeclaration"));
    this.#visitList(program.body, program, {
      scope: this.#top,
      stretch: this.first,
      hoistedStretch: this.first,
      thisStretch: isGlobal ? "global" : this.isStrict ? null : this.first,
      assigned: new Set(),
      isStrict: this.isStrict,
      isGlobal,
      isInWith: false,
      isBare: true,
    });
  }

  #stretchAt(at: number): Stretch {
    const stretch = new Stretch(at);
    this.stretches.push(stretch);
    return stretch;
  }

  #isFree(name: string, { scope }: Place): boolean {
    if (name === "arguments" && (scope.isInFunction || this.parameters)) return false;
    const declaration = scope.declarationOf(name);
    return declaration ? this.#globalFunctions.has(declaration) : !this.parameters?.includes(name);
  }

  #use(node: Identifier, place: Place, reads: boolean, writes: boolean): void {
    const { name } = node;
    if (!this.#isFree(name, place)) return;
    const isPermanent = this.permanentNames.has(name);
    const stretch = isPermanent ? this.first : place.stretch;
    // In strict code, assigning to a missing name throws.
    if (isPermanent || ((reads || place.isStrict) && !place.assigned.has(name))) stretch.reads.add(name);
    if (writes) stretch.writes.add(name);
  }

  #visitList(statements: AnyNode[], parent: AnyNode, outer: Place): void {
    const assignedBefore = outer.assigned.size;
    let place = {
      ...outer,
      hoistedStretch: outer.stretch,
      isBare: outer.isBare && (parent.type === "Program" || !statements.some(isLexical)),
    };
    let mayHaveLoaded = parent.type === "Program";
    for (const statement of statements) {
      const isHoisted = statement.type === "FunctionDeclaration";
      if (mayHaveLoaded && !isHoisted && !place.isInWith)
        place = { ...place, stretch: this.#stretchAt(statement.start) };
      const loads = this.#loads;
      this.#visit(statement, parent, place);
      mayHaveLoaded = parent.type === "Program" || this.#loads > loads || (mayHaveLoaded && isHoisted);
      if (statement.type === "ExpressionStatement") this.#noteAssigned(statement.expression, place);
    }
    this.#forgetAssigned(outer, assignedBefore);
  }

  #noteAssigned(node: AnyNode | null | undefined, place: Place): void {
    if (node?.type === "SequenceExpression") for (const part of node.expressions) this.#noteAssigned(part, place);
    if (node?.type !== "AssignmentExpression" || node.operator !== "=") return;
    this.#noteAssigned(node.right, place);
    this.#noteTarget(node.left, place);
  }

  #noteTarget(target: AnyNode, place: Place): void {
    if (target.type === "Identifier" && !place.isInWith && this.#isFree(target.name, place))
      place.assigned.add(target.name);
  }

  #forgetAssigned({ assigned }: Place, size: number): void {
    if (assigned.size > size) for (const name of [...assigned].slice(size)) assigned.delete(name);
  }

  #visitTarget(node: AnyNode, parent: AnyNode, place: Place, reads: boolean): void {
    if (node.type !== "Identifier" && !node.type.endsWith("Pattern") && node.type !== "RestElement") {
      this.#visit(node, parent, place);
      return;
    }
    this.observe(node, parent, node.type === "Identifier" && this.#isFree(node.name, place));
    if (node.type === "Identifier") this.#use(node, place, reads, true);
    else if (node.type === "AssignmentPattern") {
      this.#visitTarget(node.left, node, place, false);
      this.#visit(node.right, node, place);
    } else {
      for (const part of childrenOf(node)) {
        if (part.type === "Property" && part.computed) this.#visit(part.key, part, place);
        this.#visitTarget(part.type === "Property" ? part.value : part, node, place, false);
      }
    }
  }

  #visitFunction(node: FunctionNode & AnyNode, outer: Place): void {
    const { body } = node;
    const isArrow = node.type === "ArrowFunctionExpression";
    const isStrict = outer.isStrict || (body.type === "BlockStatement" && hasUseStrict(body.body));
    const isHoisted = node.type === "FunctionDeclaration";
    const place: Place = { ...outer, isStrict, isGlobal: false, isBare: false };
    if (isHoisted) Object.assign(place, { stretch: outer.hoistedStretch, assigned: new Set() });
    if (!isArrow) place.thisStretch = isStrict ? null : "global";
    for (const parameter of node.params) this.#visit(parameter, node, place);
    if (body.type === "BlockStatement" && !place.isInWith) {
      place.stretch = this.#stretchAt(directivesOf(body.body).at(-1)?.end ?? body.start + 1);
      if (!isArrow && !isStrict) place.thisStretch = place.stretch;
    }
    this.#visit(body, node, place);
  }

  #visitLoop(node: AnyNode & { type: `For${string}` }, outer: Place): void {
    const head = node.type === "ForStatement" ? node.init : node.left;
    const place = head && isLexical(head) ? { ...outer, isBare: false } : outer;
    const assignedBefore = place.assigned.size;
    if (node.type === "ForStatement") {
      if (head) this.#visit(head, node, place);
      this.#noteAssigned(head, place);
      for (const part of [node.test, node.update]) if (part) this.#visit(part, node, place);
    } else {
      this.isAsync ||= node.type === "ForOfStatement" && node.await && !place.scope.isInFunction;
      this.#visit(node.right, node, place);
      this.#visitTarget(node.left, node, place, false);
      this.#noteTarget(node.left, place);
    }
    this.#visit(node.body, node, place);
    this.#forgetAssigned(place, assignedBefore);
  }

  /** In sloppy code a function in a block is a global too, unless a `let` has its name (ECMA-262, B.3.2). */
  #isGlobalFunction(node: FunctionDeclaration, parent: AnyNode, place: Place): boolean {
    if (!place.isGlobal || parent.type === "Program" || place.isStrict || node.async || node.generator) return false;
    const outerDeclaration = (place.scope.outer ?? this.#top).declarationOf(node.id.name);
    return (
      outerDeclaration === undefined ||
      outerDeclaration.type === "FunctionDeclaration" ||
      (outerDeclaration.type === "VariableDeclaration" && outerDeclaration.kind === "var")
    );
  }

  #visit(node: AnyNode, parent: AnyNode, outer: Place): void {
    if (node.type === "Identifier" && !isVariable(node, parent)) return;
    this.observe(node, parent, node.type === "Identifier" && this.#isFree(node.name, outer));
    const scope = scopeInside(node, parent, outer.scope);
    const place = scope === outer.scope ? outer : { ...outer, scope };
    switch (node.type) {
      case "Identifier":
        this.#use(node, place, true, false);
        if (node.name === "load" || node.name === "include") this.#loads++;
        return;
      case "FunctionDeclaration":
        if (node.id && this.#isGlobalFunction(node, parent, outer)) this.blockFunctions.push([node, parent]);
        return void this.#visitFunction(node, place);
      case "FunctionExpression":
      case "ArrowFunctionExpression":
        return void this.#visitFunction(node, place);
      case "BlockStatement":
        return void this.#visitList(node.body, node, place);
      case "ForStatement":
      case "ForInStatement":
      case "ForOfStatement":
        return void this.#visitLoop(node, place);
      case "AssignmentExpression":
        this.#visitTarget(node.left, node, place, node.operator !== "=");
        return void this.#visit(node.right, node, place);
      case "UpdateExpression":
        return void this.#visitTarget(node.argument, node, place, true);
      case "SwitchStatement":
        this.#visit(node.discriminant, node, outer);
        for (const clause of node.cases)
          this.#visit(clause, node, { ...place, hoistedStretch: place.stretch, isBare: false });
        return;
      case "WithStatement":
        this.#visit(node.object, node, place);
        return void this.#visit(node.body, node, { ...place, isInWith: true, isBare: false });
      default: {
        const inner = this.#note(node, parent, place);
        for (const child of childrenOf(node)) this.#visit(child, node, inner);
      }
    }
  }

  /** Gives the place of the node's children. */
  #note(node: AnyNode, parent: AnyNode, place: Place): Place {
    switch (node.type) {
      case "ThisExpression":
        if (place.thisStretch === "global") place.stretch.reads.add(EXPOSURE);
        else if (place.thisStretch) place.thisStretch.checksThis = true;
        break;
      case "VariableDeclaration":
        if (node.kind === "var" && place.isGlobal) this.variables.push([node, parent]);
        break;
      case "UnaryExpression":
        this.#noteUnary(node, place);
        break;
      case "ThrowStatement":
        if (node.argument.type !== "NewExpression" && !place.isInWith) this.thrownValues.push(node.argument);
        break;
      case "AwaitExpression":
        this.isAsync ||= !place.scope.isInFunction;
        break;
      case "CallExpression": {
        const isEval = node.callee.type === "Identifier" && node.callee.name === "eval";
        // A variable of that name may hold the real one, which then runs code without guards.
        if (isEval) place.stretch.reads.add("eval");
        if (isEval && place.isGlobal && place.isBare && !place.isStrict) this.globalEvals.push(node);
        break;
      }
      case "MemberExpression": {
        // `this.eval`, and a stack frame's receiver.
        const key = !node.computed && node.property.type === "Identifier" ? node.property.name : "";
        if (key === "eval" || key === "getThis") place.stretch.reads.add("eval");
        break;
      }
      case "CatchClause":
        return { ...place, isBare: false };
      case "ClassDeclaration":
      case "ClassExpression":
        return { ...place, isStrict: true, isGlobal: false };
    }
    return place;
  }

  #noteUnary(node: UnaryExpression, place: Place): void {
    const { operator, argument } = node;
    if (operator === "typeof" && argument.type === "Identifier") this.typeTested.add(argument.name);
    if (operator !== "delete") return;
    if (argument.type === "MemberExpression" && !place.isInWith) {
      if (argument.object.type !== "Super") this.deletions.push(node);
      return;
    }
    place.stretch.reads.add(EXPOSURE);
    if (argument.type !== "Identifier" || place.isInWith) return;
    const declaration = place.scope.declarationOf(argument.name);
    const isGlobalName = this.parameters === null && declaration === this.#top.declarationOf(argument.name);
    if (isGlobalName || this.#isFree(argument.name, place)) this.deletions.push(node);
  }
}
