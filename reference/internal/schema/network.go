package schema

import (
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// readNetwork fills in the delays, the gaps and the thread limit.
func readNetwork(root *tree.Node, spec *reference.Spec) (err error) {
	agents := len(spec.Blocks)
	if spec.Delay, spec.Delays, err = delays(root.Get("delays")); err != nil {
		return err
	}
	if spec.OwnDelays, err = steps(root.Get("own_delay"), agents); err != nil {
		return err
	}
	if spec.Gaps, err = steps(root.Get("gaps"), agents); err != nil {
		return err
	}
	spec.Threads, err = count(root.Get("threads"), limits.Side)
	return err
}

// delays returns one bound for every link, or else a matrix.
func delays(node *tree.Node) (int, *reference.Matrix, error) {
	if node == nil {
		return 0, nil, nil
	}
	a, err := Array(node)
	if err != nil {
		return 0, nil, err
	}
	if !a.IsScalar() || node.Kind == tree.List || node.Kind == tree.Object {
		m, err := a.Matrix()
		return 0, m, node.Fault(err)
	}
	bound, err := steps(node, 1)
	if err != nil {
		return 0, nil, err
	}
	return bound[0], nil, nil
}

// steps returns a number of steps for each agent, or nil for a key that is absent.
func steps(node *tree.Node, agents int) ([]int, error) {
	if node == nil {
		return nil, nil
	}
	values, err := each(node, agents, "agents", 0)
	if err != nil {
		return nil, err
	}
	return wholeNumbers(node, values, 0, reference.MaxDelay)
}

// HasNeighbours reports whether any agent reads another's block.
func HasNeighbours(p *reference.Problem) bool {
	return slices.ContainsFunc(p.Links(), func(link reference.Link) bool { return link.Reader != link.Source })
}

// SplitDiagonal returns the keys own_delay and delays for a matrix of delays
// whose diagonal is not zero, and otherwise nil.
func SplitDiagonal(node *tree.Node) (own, others *tree.Node) {
	_, m, err := delays(node)
	if err != nil || m == nil {
		return nil, nil
	}
	rest := &array.Array{}
	rest.Rows, rest.Columns = m.Dims()
	diagonal := make([]float64, rest.Rows)
	for e := range m.Entries() {
		if e.Row == e.Column {
			diagonal[e.Row], own = e.Value, tree.FromArray("own_delay", array.Column(diagonal))
		} else {
			rest.Entries = append(rest.Entries, e)
		}
	}
	return own, &tree.Node{Kind: tree.Array, Line: node.Line, Key: node.Key, Array: rest}
}
