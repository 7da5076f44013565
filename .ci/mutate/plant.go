package main

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"regexp"
	"slices"
	"strings"
)

// A fault is one small change to the source.
type fault struct {
	id   int
	line int
	name string // the file, the function and the change, which outlast a move
}

// A planter rewrites one file so that each fault can be switched on as it runs.
type planter struct {
	path     string
	source   []byte
	file     *token.File
	info     *types.Info
	function string
	faults   *[]fault
	inserts  []insert
}

type insert struct {
	offset, order int
	text          string
}

// No verdict rests on messages or on estimates of work.
var irrelevant = regexp.MustCompile(`^(fmt\.|errors\.New|make$)|\.(Spend|Affords|Within)$|[cC]ost$`)

// plant returns the file with its faults, or nil if it has none.
func (p *planter) plant(syntax *ast.File) []byte {
	for _, declaration := range syntax.Decls {
		if f, ok := declaration.(*ast.FuncDecl); ok && f.Body != nil && !irrelevant.MatchString(f.Name.Name) {
			p.function = f.Name.Name
			ast.Inspect(f.Body, p.visit)
		}
	}
	if p.inserts == nil {
		return nil
	}
	p.inserts = append(p.inserts, insert{p.file.Offset(syntax.Name.End()), 0, `; import mutant "` + mutantPackage + `"`})
	slices.SortFunc(p.inserts, func(a, b insert) int { return cmp.Or(a.offset-b.offset, a.order-b.order) })
	var planted []byte
	done := 0
	for _, in := range p.inserts {
		planted, done = append(append(planted, p.source[done:in.offset]...), in.text...), in.offset
	}
	return append(planted, p.source[done:]...)
}

func (p *planter) visit(node ast.Node) bool {
	if e, ok := node.(ast.Expr); ok && p.info.Types[e].Value != nil {
		if p.isFloat(e) && constant.Sign(p.info.Types[e].Value) != 0 {
			p.wrap(e, "tenth of", "mutant.Scale(%d, 0.1, ", ")")
			p.wrap(e, "ten times", "mutant.Scale(%d, 10, ", ")")
		}
		return false
	}
	switch node := node.(type) {
	case *ast.GenDecl:
		return node.Tok != token.CONST
	case *ast.IfStmt:
		if p.refuses(node) {
			p.wrap(node.Cond, "skip check", "(", ") && !mutant.On(%d)")
		}
	case *ast.AssignStmt:
		if (node.Tok == token.ADD_ASSIGN || node.Tok == token.SUB_ASSIGN) && p.isFloat(node.Rhs[0]) {
			p.drop(node.Rhs[0])
		}
	case *ast.BinaryExpr:
		if (node.Op == token.ADD || node.Op == token.SUB) && p.isFloat(node) {
			p.drop(node.Y)
		}
		if towards := map[token.Token]int{token.LSS: -1, token.GEQ: -1, token.GTR: 1, token.LEQ: 1}[node.Op]; towards != 0 && calls(node.X, "Cmp", "Sign") {
			p.wrap(node.X, "break tie in", fmt.Sprintf("mutant.Tie(%%d, %d, ", towards), ")")
		}
	case *ast.CallExpr:
		if irrelevant.MatchString(p.text(node.Fun)) {
			return false
		}
		if calls(node, "Add", "Sub") && len(node.Args) == 1 && types.Identical(p.info.TypeOf(node), p.info.TypeOf(node.Args[0])) {
			p.drop(node.Args[0])
		}
	}
	return true
}

// refuses reports whether a statement returns a new error, or false, on a test of its own.
func (p *planter) refuses(check *ast.IfStmt) bool {
	if len(check.Body.List) == 0 || strings.Contains(p.text(check.Cond), "err ") {
		return false
	}
	exit, ok := check.Body.List[len(check.Body.List)-1].(*ast.ReturnStmt)
	if !ok || len(exit.Results) == 0 {
		return false
	}
	last := exit.Results[len(exit.Results)-1]
	return p.text(last) == "false" || types.Implements(p.info.TypeOf(last), types.Universe.Lookup("error").Type().Underlying().(*types.Interface))
}

func (p *planter) drop(term ast.Expr) {
	p.wrap(term, "drop", "mutant.Drop(%d, ", ")")
}

// wrap puts text round an expression. The fault's number goes where the text has %d.
func (p *planter) wrap(e ast.Expr, change, before, after string) {
	id := len(*p.faults) + 1
	name := fmt.Sprintf("%s %s: %s %s", p.path, p.function, change, strings.Join(strings.Fields(p.text(e)), " "))
	*p.faults = append(*p.faults, fault{id, p.file.Line(e.Pos()), name})
	numbered := strings.NewReplacer("%d", fmt.Sprint(id))
	p.inserts = append(p.inserts,
		insert{p.file.Offset(e.Pos()), id, numbered.Replace(before)}, insert{p.file.Offset(e.End()), -id, numbered.Replace(after)})
}

func (p *planter) text(node ast.Node) string {
	return string(p.source[p.file.Offset(node.Pos()):p.file.Offset(node.End())])
}

func (p *planter) isFloat(e ast.Expr) bool {
	return types.Identical(types.Default(p.info.TypeOf(e)), types.Typ[types.Float64])
}

func calls(e ast.Expr, methods ...string) bool {
	if call, ok := e.(*ast.CallExpr); ok {
		method, ok := call.Fun.(*ast.SelectorExpr)
		return ok && slices.Contains(methods, method.Sel.Name)
	}
	return false
}
