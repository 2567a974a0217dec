// A walk over a program that knows what each name refers to.
import type { AnyNode, Pattern, Program } from "acorn";

export class Scope {
  readonly #declarations = new Map<string, AnyNode>();

  constructor(
    readonly outer: Scope | null,
    readonly isInFunction: boolean,
    declarations: AnyNode[],
  ) {
    for (const declaration of declarations) {
      for (const name of namesBoundBy(declaration)) this.#declarations.set(name, declaration);
    }
  }

  /** Nothing for a global that the program does not declare. */
  declarationOf(name: string): AnyNode | undefined {
    return this.#declarations.get(name) ?? this.outer?.declarationOf(name);
  }
}

export type Visitor = (node: AnyNode, parent: AnyNode, scope: Scope) => void;

/** Visits parents before children, and leaves out identifiers that are no variables, such as keys and labels. */
export function walk(program: Program, visit: Visitor): Scope {
  function descend(node: AnyNode, scope: Scope): void {
    for (const child of childrenOf(node)) {
      if (child.type === "Identifier" && !isVariable(child, node)) continue;
      const isOutside = node.type === "SwitchStatement" && child === node.discriminant;
      const around = (isOutside && scope.outer) || scope;
      visit(child, node, around);
      descend(child, scopeInside(child, node, around));
    }
  }
  const top = scopeOf(program);
  descend(program, top);
  return top;
}

export function scopeOf(program: Program): Scope {
  return new Scope(null, false, [...varsIn(program), ...declarationsAmong(program.body)]);
}

/** The variables that a declaration or a pattern makes. */
export function namesBoundBy(node: AnyNode | null | undefined): string[] {
  switch (node?.type) {
    case "Identifier":
      return [node.name];
    case "VariableDeclaration":
      return node.declarations.flatMap(({ id }) => namesBoundBy(id));
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ClassDeclaration":
    case "ClassExpression":
      return namesBoundBy(node.id);
    case "ImportSpecifier":
    case "ImportDefaultSpecifier":
    case "ImportNamespaceSpecifier":
      return [node.local.name];
    case "ObjectPattern":
      return node.properties.flatMap((part) => namesBoundBy(part.type === "Property" ? (part.value as Pattern) : part));
    case "ArrayPattern":
      return node.elements.flatMap(namesBoundBy);
    case "AssignmentPattern":
      return namesBoundBy(node.left);
    case "RestElement":
      return namesBoundBy(node.argument);
    default:
      return [];
  }
}

export function childrenOf(node: AnyNode): AnyNode[] {
  const children: AnyNode[] = [];
  for (const value of Object.values(node)) {
    if (typeof value !== "object" || value === null) continue;
    if (!Array.isArray(value)) {
      if (typeof value.type === "string") children.push(value);
    } else for (const item of value) if (item !== null) children.push(item);
  }
  return children;
}

export function isVariable(identifier: AnyNode, parent: AnyNode): boolean {
  switch (parent.type) {
    case "MemberExpression":
      return parent.computed || parent.object === identifier;
    case "Property":
    case "PropertyDefinition":
    case "MethodDefinition":
      return parent.computed || parent.value === identifier;
    case "ImportExpression":
    case "ExportDefaultDeclaration":
      return true;
    default:
      return !/^(Import|Export|Meta|Labeled|Break|Continue)/.test(parent.type);
  }
}

function isFunction(node: AnyNode): boolean {
  return node.type.includes("Function");
}

export function scopeInside(node: AnyNode, parent: AnyNode, outer: Scope): Scope {
  const block = (declarations: AnyNode[]): Scope => new Scope(outer, outer.isInFunction, declarations);
  switch (node.type) {
    case "FunctionDeclaration":
    case "FunctionExpression":
    case "ArrowFunctionExpression":
      return new Scope(outer, true, [node, ...node.params]);
    case "BlockStatement":
    case "StaticBlock": {
      const holdsVars = node.type === "StaticBlock" || isFunction(parent);
      return block([...(holdsVars ? varsIn(node) : []), ...declarationsAmong(node.body)]);
    }
    case "SwitchStatement":
      return block(declarationsAmong(node.cases.flatMap((clause) => clause.consequent)));
    case "ForStatement":
    case "ForInStatement":
    case "ForOfStatement":
      return block(childrenOf(node).filter((child) => child.type === "VariableDeclaration"));
    case "CatchClause":
      return block(node.param ? [node.param] : []);
    case "ClassExpression":
      return block([node]);
    default:
      return outer;
  }
}

function declarationsAmong(statements: AnyNode[]): AnyNode[] {
  return statements.flatMap((statement) => {
    if (statement.type === "ImportDeclaration") return statement.specifiers;
    const declaration = ("declaration" in statement && statement.declaration) || statement;
    return declaration.type.endsWith("Declaration") ? [declaration] : [];
  });
}

/** The `var` declarations of one function. */
function varsIn(node: AnyNode): AnyNode[] {
  return childrenOf(node).flatMap((child) => {
    if (child.type === "VariableDeclaration") return child.kind === "var" ? [child] : [];
    return isFunction(child) || /Expression|Class/.test(child.type) ? [] : varsIn(child);
  });
}
