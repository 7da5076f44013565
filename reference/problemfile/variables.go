package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// A variable is a value with its full name, such as Problem.A.
type variable struct {
	name string
	node *tree.Node // nil if only the name matters
}

func (v variable) String() string {
	name := v.name
	if len(name) > 80 || strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) }) {
		name = text.Quote(name)
	}
	if v.node == nil {
		return name
	}
	switch v.node.Kind {
	case tree.Array:
		return fmt.Sprintf("%s (%s)", name, v.node.Array.Shape())
	case tree.Other:
		return fmt.Sprintf("%s (%s)", name, v.node.Text)
	default:
		return name
	}
}

// variables lists the values of an object, and of the objects inside it.
func variables(object *tree.Node, prefix string) (found []variable) {
	for _, item := range object.Items {
		name := prefix + item.Key[:min(len(item.Key), 256)]
		if item.Kind == tree.Object && !schema.IsSparseForm(item) {
			found = append(found, variables(item, name+".")...)
		} else {
			found = append(found, variable{name, item})
		}
	}
	return found
}

func list(found []variable) string {
	names := make([]string, len(found))
	for k, v := range found {
		names[k] = v.String()
	}
	return cmp.Or(importer.List(names), "nothing")
}

// lookUp follows a name such as Problem.A.
func lookUp(root *tree.Node, name string) (*tree.Node, error) {
	if root.Kind != tree.Object {
		return nil, fmt.Errorf("the file holds one array, which has no name: leave out %s", text.Quote(":"+name))
	}
	node := root.Get(name) // NumPy allows a dot in a name
	if node != nil {
		return node, nil
	}
	node = root
	for field := range strings.SplitSeq(name, ".") {
		if node = node.Get(field); node == nil {
			return nil, fmt.Errorf("there is no variable %s; the file holds %s", text.Quote(name), list(variables(root, "")))
		}
	}
	return node, nil
}

// suiteSparse returns the struct in which the SuiteSparse collection keeps a
// matrix, if that is what the object is or is all that it holds.
func suiteSparse(object *tree.Node) *tree.Node {
	if len(object.Items) == 1 && object.Get("Problem") != nil {
		object = object.Items[0]
	}
	if object.Key == "Problem" && object.Get("A") != nil && object.Get("objective") == nil {
		return object
	}
	return nil
}

// choose returns the variable named like the key, or else the only candidate.
func (b *builder) choose(s *source, key string) (*tree.Node, error) {
	if node := s.node.Get(key); node != nil {
		return node, nil
	}
	switch {
	case s.format == formatLIBSVM:
		return nil, errLIBSVM
	case s.format != formatVariables:
		return nil, fmt.Errorf("it has no key %q: name one after a colon, from %s", key, list(variables(s.node, "")))
	}
	if problem := suiteSparse(s.node); problem != nil && (key == "Q" || key == "A") {
		return problem.Get("A"), nil
	}
	prefix := ""
	if s.part != "" {
		prefix = s.part + "."
	}
	all := variables(s.node, prefix)
	var arrays, scalars []variable
	for _, v := range all {
		switch a := v.node.Array; {
		case a != nil && a.IsScalar():
			scalars = append(scalars, v)
		case a != nil && !a.IsEmpty(), v.node.Kind == tree.Unusable:
			arrays = append(arrays, v)
		}
	}
	// Beside a matrix, a number is no candidate. Beside a vector, it may be.
	if key != "Q" && key != "A" && key != "data" || len(arrays) == 0 {
		arrays = append(arrays, scalars...)
	}
	if named := slices.DeleteFunc(slices.Clone(arrays), func(v variable) bool { return v.node.Key != key }); len(named) == 1 {
		arrays = named
	}
	x, y := findPair(s.node, false)
	switch {
	case len(arrays) == 0:
		return nil, fmt.Errorf("it holds no matrix of numbers, only %s", list(all))
	case len(arrays) > 1 && key == "data":
		return nil, fmt.Errorf("several variables could be data: %s; %s", list(arrays), s.pairAdvice())
	case len(arrays) > 1 && key == "Q" && x != nil && x.Array != nil && x.Array.Rows != x.Array.Columns:
		return nil, fmt.Errorf("it holds no square matrix Q, but %s and %s look like features and targets: choose their loss with --objective %s",
			variable{x.Key, x}, variable{y.Key, y}, schema.AnyLoss())
	case len(arrays) > 1:
		return nil, fmt.Errorf("several variables could be %s: %s; choose one by name, as in %s, which leaves out the others", key, list(arrays), s.example(arrays[0].name))
	case len(all) > 1:
		b.notef("%s is the variable %s of %s", key, arrays[0], s.base())
	}
	return arrays[0].node, nil
}

var errLIBSVM = errors.New(`this is LIBSVM data: choose its loss with --objective least-squares, logistic or cauchy, or name it under "data" in a problem file`)

// example shows how to name a variable of the file.
func (s *source) example(name string) string {
	path, _ := splitPart(s.name)
	return strconv.Quote(filepath.Base(path) + ":" + name)
}

func (s *source) pairAdvice() string {
	return fmt.Sprintf("name the features and the targets in a problem file, as in A: %s and b: %s, with a row of A for each target",
		s.example("NAME"), s.example("OTHER"))
}

// commonNames are keys that a workspace often has for other reasons than a problem.
var commonNames = []string{"A", "b", "data", "l1", "mean", "agents", "threads"}

// wholeProblem returns the keys of a MAT or NumPy file whose variables are named
// like those of a problem file, or nil if they are not.
func (b *builder) wholeProblem(s *source, fromData bool) (*tree.Node, error) {
	object := s.node
	if problem := suiteSparse(object); problem != nil {
		if !fromData || problem.Get("b") == nil {
			return nil, nil
		}
		return tree.ObjectOf(problem.Get("A"), problem.Get("b")), nil
	}
	prefix := s.part
	if object.Kind == tree.Object && len(object.Items) == 1 && object.Items[0].Kind == tree.Object {
		object = object.Items[0]
		prefix = strings.TrimPrefix(prefix+"."+object.Key, ".")
	}
	if fromData || object.Get("objective") != nil {
		object = b.withPairNamed(object, b.options.Label != "")
	}
	keys := &tree.Node{Kind: tree.Object}
	var strangers, skipped []variable
	for _, item := range object.Items {
		switch known := slices.Contains(schema.Keys, item.Key); {
		case item.Kind == tree.Array && item.Array.IsEmpty(): // MATLAB's way to leave something out
		case known, item.Key == "drop" && object.Get("data") != nil, item.Key == "header" && schema.NamesFile(object.Get("data")):
			keys.Items = append(keys.Items, item)
		case item.Kind == tree.String, isText(item), strings.EqualFold(item.Key, "n") && isScalar(item):
			skipped = append(skipped, variable{item.Key, item}) // notes and the size cannot change the problem
		default:
			strangers = append(strangers, variable{item.Key, item})
		}
	}
	main := keys.Get("Q")
	if main == nil && keys.Get("b") != nil {
		main = keys.Get("A")
	}
	if main == nil && (fromData || keys.Get("objective") != nil) {
		main = keys.Get("data")
	}
	setting := slices.IndexFunc(keys.Items, func(n *tree.Node) bool { return !slices.Contains(commonNames, n.Key) })
	switch {
	case main == nil && setting >= 0 && len(keys.Items)+len(strangers) > 1:
		// Taking the one matrix would drop the bounds or delays beside it.
		return nil, fmt.Errorf("its variable %s belongs to a whole problem, but it has no Q, only %s: rename the matrix, or leave out all the rest with %s",
			keys.Items[setting].Key, list(variables(s.node, "")), s.example("NAME"))
	case main == nil:
		return nil, nil
	case len(strangers) > 0:
		// Ignoring one, such as lb, would quietly answer for another problem.
		choose := "leave out all but the matrix with " + s.example(strings.TrimPrefix(prefix+"."+main.Key, "."))
		if main.Key != "Q" { // which would drop the targets
			choose = s.pairAdvice()
		}
		return nil, fmt.Errorf("it has several variables, and these are not keys of a problem: %s (the key nearest the first is %q); "+
			"rename those that belong to the problem and remove the others, or %s", list(strangers), schema.NearestKey(strangers[0].name, schema.Keys), choose)
	case len(skipped) > 0:
		b.notef("%s: skipped %s", s.base(), list(skipped))
	}
	return keys, nil
}
