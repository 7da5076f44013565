package problemfile

import (
	"cmp"
	"strconv"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// Options add to a file, or override what it says. The zero value changes nothing.
type Options struct {
	// Delay is the greatest age on every link. A file with no delays needs it.
	Delay *int

	// Gap is the most steps in a row that any agent may rest.
	Gap *int

	// OwnDelay is the greatest age of an agent's own block in its gradient: one
	// number, or one for each agent.
	OwnDelay []int

	// Threads is the most agents that update in one step.
	Threads *int

	// Momentum is β: one number, or one for each agent.
	Momentum []float64

	// Jitter is how far below its delay the age on any link may be.
	Jitter *int

	// Draw is "any" or "random".
	Draw string

	// Blocks is each agent's number of variables, or one number for all.
	Blocks []int

	// Agents shares the variables as evenly as it can, in place of Blocks.
	Agents *int

	// L1 is λ in the term Σ λ_k |x_k|: one number, or one for each variable.
	L1 []float64

	// Mean says whether the loss is divided by the number of samples.
	Mean *bool

	// Objective is "quadratic", "least-squares", "logistic" or "cauchy". With any
	// of the last three, a bare file is a data set and not the matrix Q.
	Objective string

	// Ridge is λ in the term ½λ‖x‖² of an objective made from data.
	Ridge *float64

	// Label is the column of a table of data that holds the targets: a name from
	// its header, "first", "last" or a number from 0.
	Label string

	// Header says whether the first row of a table is names or data, whatever it
	// looks like. It is for the table of Q, of A or of the data.
	Header *bool

	// Drop lists columns to leave out of that table, each named as for Label.
	Drop []string

	// Opened, if set, is told the path of each file that is read.
	Opened func(path string)

	// Note, if set, is told in a sentence of each choice that the user may not
	// expect, such as which column was taken for the targets.
	Note func(sentence string)

	// Found, if set, is told what the objective was made from.
	Found func(Contents)
}

func (o Options) objective() *tree.Node {
	if o.Objective == "" {
		return nil
	}
	return &tree.Node{Kind: tree.String, Key: "objective", Text: o.Objective}
}

// keys returns the options that are set, as the keys of a problem file.
func (o Options) keys() (nodes []*tree.Node) {
	if o.Objective != "" {
		nodes = append(nodes, o.objective())
	}
	if o.Label != "" {
		nodes = append(nodes, &tree.Node{Kind: tree.String, Key: "label", Text: o.Label})
	}
	if o.Draw != "" {
		nodes = append(nodes, &tree.Node{Kind: tree.String, Key: "draw", Text: o.Draw})
	}
	if o.Drop != nil {
		drop := &tree.Node{Kind: tree.List, Key: "drop"}
		for _, name := range o.Drop {
			drop.Append(&tree.Node{Kind: tree.String, Text: name})
		}
		nodes = append(nodes, drop)
	}
	if o.Ridge != nil {
		nodes = append(nodes, &tree.Node{Kind: tree.Number, Key: "ridge", Number: *o.Ridge})
	}
	for key, value := range map[string]*bool{"mean": o.Mean, "header": o.Header} {
		if value != nil {
			nodes = append(nodes, &tree.Node{Key: key, Text: strconv.FormatBool(*value)})
		}
	}
	for key, values := range map[string][]float64{
		"delays": optional(o.Delay), "gaps": optional(o.Gap), "threads": optional(o.Threads), "agents": optional(o.Agents),
		"own_delay": floats(o.OwnDelay), "blocks": floats(o.Blocks), "l1": o.L1, "momentum": o.Momentum, "jitter": optional(o.Jitter),
	} {
		if len(values) > 0 {
			nodes = append(nodes, tree.FromArray(key, array.Column(values)))
		}
	}
	return nodes
}

// override returns a file's keys with the options in place of their own.
func (o Options) override(root *tree.Node) (*tree.Node, error) {
	if o.Blocks != nil || o.Agents != nil {
		root = root.Without("blocks", "agents")
	}
	for _, node := range o.keys() {
		root = root.Without(node.Key).With(node)
	}
	objective, err := schema.ObjectiveName(root.Get("objective"))
	switch quadratic := objective == schema.Quadratic; {
	case err != nil:
		return nil, err
	case quadratic && o.Ridge != nil:
		return nil, root.Get("ridge").Faultf("a ridge needs the objective %s; for a quadratic, add it to the diagonal of Q", schema.AnyLoss())
	case quadratic && o.Label != "":
		return nil, root.Get("label").Faultf("a label column needs the objective %s", schema.AnyLoss())
	case o.Objective != "" && !quadratic && root.Get("Q") != nil:
		return nil, root.Get("objective").Faultf("%s needs data, but the file holds a quadratic, with Q", objective)
	case o.Objective != "" && quadratic && root.Get("Q") == nil && cmp.Or(root.Get("A"), root.Get("data")) != nil:
		return nil, root.Get("objective").Faultf("a quadratic needs Q, but the file holds data")
	}
	return root, nil
}

func optional(value *int) []float64 {
	if value == nil {
		return nil
	}
	return []float64{float64(*value)}
}

func floats(whole []int) (values []float64) {
	for _, value := range whole {
		values = append(values, float64(value))
	}
	return values
}

// withDiagonalApart moves a diagonal of the delays to "own_delay" if an option
// is about to replace one of the two, so that it replaces no more and no less.
func (b *builder) withDiagonalApart(root *tree.Node) (*tree.Node, error) {
	node := root.Get("delays")
	if node == nil || (b.options.Delay == nil) == (b.options.OwnDelay == nil) || b.putFile(node) != nil {
		return root, nil //nolint:nilerr // a fault is reported later, unless the option replaces the key
	}
	own, others := schema.SplitDiagonal(node)
	if own == nil {
		return root, nil
	}
	return root.Without("delays").With(others).With(cmp.Or(root.Get("own_delay"), own)), nil
}
