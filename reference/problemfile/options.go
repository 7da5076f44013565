package problemfile

import (
	"errors"

	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// Options add to a file, or override what it says. The zero value changes nothing.
type Options struct {
	// Delay is the greatest age on every link. A file with no delays needs it.
	Delay *int

	// Gap is the most steps in a row that any agent may rest.
	Gap *int

	// Objective is "quadratic", "least-squares", "logistic" or "cauchy". With any
	// of the last three, a bare file is a data set and not the matrix Q.
	Objective string

	// Ridge is λ in the term ½λ‖x‖² of an objective made from data.
	Ridge *float64

	// Label is the column of a table of data that holds the targets: a name from
	// its header, "first", "last" or a number from 0.
	Label string

	// Opened, if set, is told the path of each file that is read.
	Opened func(path string)

	// Note, if set, is told in a sentence of each choice that the user may not
	// expect, such as which column was taken for the targets.
	Note func(sentence string)
}

func (o Options) objective() *tree.Node {
	if o.Objective == "" {
		return nil
	}
	return &tree.Node{Kind: tree.String, Key: "objective", Text: o.Objective}
}

// override returns a file's keys with the options in place of their own.
func (o Options) override(root *tree.Node) (*tree.Node, error) {
	set := func(node *tree.Node) { root = root.Without(node.Key).With(node) }
	if o.Objective != "" {
		set(o.objective())
	}
	objective, err := schema.ObjectiveName(root.Get("objective"))
	switch {
	case err != nil:
		return nil, err
	case objective == schema.Quadratic && o.Ridge != nil:
		return nil, errors.New("a ridge needs the objective least-squares, logistic or cauchy; for a quadratic, add it to the diagonal of Q")
	case objective == schema.Quadratic && o.Label != "":
		return nil, errors.New("a label column needs the objective least-squares, logistic or cauchy")
	}
	if o.Label != "" {
		set(&tree.Node{Kind: tree.String, Key: "label", Text: o.Label})
	}
	if o.Ridge != nil {
		set(&tree.Node{Kind: tree.Number, Key: "ridge", Number: *o.Ridge})
	}
	if o.Delay != nil {
		set(&tree.Node{Kind: tree.Number, Key: "delays", Number: float64(*o.Delay)})
	}
	if o.Gap != nil {
		set(&tree.Node{Kind: tree.Number, Key: "gaps", Number: float64(*o.Gap)})
	}
	return root, nil
}
