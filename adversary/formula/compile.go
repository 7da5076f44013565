package formula

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/file"
	"gonum.org/v1/gonum/floats"
)

// Package expr parses a formula, but does not run it: its arithmetic does not
// act on lists, and its language has loops.

// A term is a part of a formula: a list over the neighbours, or else one value.
type term struct {
	list   bool
	values func(*agent) []float64
}

func number(value func(*agent) float64) term {
	return term{values: func(a *agent) []float64 { return []float64{value(a)} }}
}

func constant(value float64) term { return number(func(*agent) float64 { return value }) }

var variables = map[string]term{
	"L":    {true, func(a *agent) []float64 { return a.lipschitz }},
	"Din":  {true, func(a *agent) []float64 { return a.incoming }},
	"Dout": {true, func(a *agent) []float64 { return a.outgoing }},
	"Lii":  number(func(a *agent) float64 { return a.lipschitz[a.own] }),
	"Dii":  number(func(a *agent) float64 { return a.incoming[a.own] }),
	"G":    number(func(a *agent) float64 { return a.gap }),
	"beta": number(func(a *agent) float64 { return a.momentum }),
	"N":    number(func(a *agent) float64 { return a.agents }),
	"P":    number(func(a *agent) float64 { return a.threads }),
	"B":    number(func(a *agent) float64 { return a.longest }),
	"pi":   constant(math.Pi),
}

var operators = map[string]func(x, y float64) float64{
	"+":  func(x, y float64) float64 { return x + y },
	"-":  func(x, y float64) float64 { return x - y },
	"*":  func(x, y float64) float64 { return x * y },
	"/":  func(x, y float64) float64 { return x / y },
	"^":  math.Pow,
	"**": math.Pow,
	"<":  func(x, y float64) float64 { return truth(x < y) },
	"<=": func(x, y float64) float64 { return truth(x <= y) },
	">":  func(x, y float64) float64 { return truth(x > y) },
	">=": func(x, y float64) float64 { return truth(x >= y) },
	"==": func(x, y float64) float64 { return truth(x == y) },
	"!=": func(x, y float64) float64 { return truth(x != y) },
}

var functions = map[string]func(float64) float64{"sqrt": math.Sqrt, "abs": math.Abs, "exp": math.Exp, "log": math.Log, "sin": math.Sin}

var reductions = map[string]func([]float64) float64{
	"sum":  sum,
	"mean": func(x []float64) float64 { return sum(x) / float64(len(x)) },
	"norm": func(x []float64) float64 { return floats.Norm(x, 2) },
	"len":  func(x []float64) float64 { return float64(len(x)) },
	"max":  slices.Max[[]float64],
	"min":  slices.Min[[]float64],
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// sum adds in order, so that the paper's formula gives the local rule bit for bit.
func sum(x []float64) (total float64) {
	for _, value := range x {
		total += value
	}
	return total
}

func compile(node ast.Node) (term, error) {
	switch n := node.(type) {
	case *ast.IntegerNode:
		return constant(float64(n.Value)), nil
	case *ast.FloatNode:
		return constant(n.Value), nil
	case *ast.IdentifierNode:
		if variable, known := variables[n.Value]; known {
			return variable, nil
		}
		return term{}, fault(n, "%s is none of the variables %s", n.Value, names(variables))
	case *ast.UnaryNode:
		if operator, known := operators[n.Operator]; known {
			return entrywise(func(x []float64) float64 { return operator(0, x[0]) }, n.Node)
		}
	case *ast.BinaryNode:
		if operator, known := operators[n.Operator]; known {
			return entrywise(func(x []float64) float64 { return operator(x[0], x[1]) }, n.Left, n.Right)
		}
	case *ast.ConditionalNode:
		return entrywise(func(x []float64) float64 { return x[1+int(truth(x[0] == 0))] }, n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return call(n, n.Name, n.Arguments)
	case *ast.CallNode:
		if name, named := n.Callee.(*ast.IdentifierNode); named {
			return call(n, name.Value, n.Arguments)
		}
	}
	return term{}, fault(node, "a formula has only numbers, variables, arithmetic, comparisons and functions")
}

func call(node ast.Node, name string, arguments []ast.Node) (term, error) {
	function, reduce := functions[name], reductions[name]
	switch {
	case function == nil && reduce == nil:
		return term{}, fault(node, "%s is none of the functions %s, %s", name, names(reductions), names(functions))
	case len(arguments) > 1 && (name == "max" || name == "min"):
		return entrywise(reduce, arguments...)
	case len(arguments) != 1:
		return term{}, fault(node, "%s takes one argument", name)
	case function != nil:
		return entrywise(func(x []float64) float64 { return function(x[0]) }, arguments[0])
	}
	list, err := compile(arguments[0])
	if err == nil && !list.list {
		err = fault(node, "%s takes a list, such as L or Din, and not one number", name)
	}
	return number(func(a *agent) float64 { return reduce(list.values(a)) }), err
}

// entrywise applies an operation at each place of the lists among its operands.
// The others stand for the same value at every place.
func entrywise(operation func([]float64) float64, nodes ...ast.Node) (t term, err error) {
	operands := make([]term, len(nodes))
	for k, node := range nodes {
		if operands[k], err = compile(node); err != nil {
			return term{}, err
		}
		t.list = t.list || operands[k].list
	}
	t.values = func(a *agent) []float64 {
		lists, length := make([][]float64, len(operands)), 1
		for k, operand := range operands {
			lists[k] = operand.values(a)
			length = max(length, len(lists[k]))
		}
		results, entries := make([]float64, length), make([]float64, len(lists))
		for place := range results {
			for k, list := range lists {
				entries[k] = list[min(place, len(list)-1)]
			}
			results[place] = operation(entries)
		}
		return results
	}
	return t, nil
}

func fault(node ast.Node, format string, args ...any) error {
	return &file.Error{Location: node.Location(), Message: fmt.Sprintf(format, args...)}
}

func names[T any](table map[string]T) string {
	return strings.Join(slices.Sorted(maps.Keys(table)), ", ")
}
