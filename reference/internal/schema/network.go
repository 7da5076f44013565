package schema

import (
	"cmp"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// readNetwork fills in the delays, the gaps and the thread limit.
func readNetwork(root *tree.Node, spec *reference.Spec, reading *Reading) (table delayTable, err error) {
	agents := len(spec.Blocks)
	if spec.Delay, table, err = delays(root.Get("delays"), agents, reading); err != nil {
		return table, err
	}
	spec.Delays = table.matrix
	if spec.OwnDelays, err = steps(root.Get("own_delay"), agents); err != nil {
		return table, err
	}
	if spec.Gaps, err = steps(root.Get("gaps"), agents); err != nil {
		return table, err
	}
	if node := root.Get("draw"); node != nil && node.Kind != tree.String {
		return table, node.Faultf("it must be any or random, but it is %s", node.Describe())
	} else if node != nil && node.Text != "any" {
		spec.Draw = reference.Draw(cmp.Or(node.Text, `""`))
	}
	spec.Threads, err = wholeNumber(root.Get("threads"), 1, limits.Side)
	return table, err
}

// withJitter returns the problem with the jitter that a key gives. A link that a list of
// edges leaves out, or whose entry is inf, may have any age.
func withJitter(p *reference.Problem, node *tree.Node, reading *Reading) (*reference.Problem, error) {
	each, table, err := delays(node, p.Agents(), reading)
	if err != nil {
		return nil, err
	}
	spec := p.Spec()
	if table.matrix == nil {
		spec.Jitter = &each
		return reference.NewProblem(spec) // nothing but a valid number has changed
	}
	unlimited := table.unbounded
	for e := range p.Lipschitz().Entries() {
		if table.listed != nil && !table.listed[[2]int{e.Row, e.Column}] {
			unlimited = append(unlimited, e)
		}
	}
	entries := slices.Collect(table.matrix.Entries())
	for _, e := range unlimited {
		entries = append(entries, reference.Entry{Row: e.Row, Column: e.Column, Value: reference.MaxDelay})
	}
	rows, columns := table.matrix.Dims()
	if spec.Jitters, err = reference.NewMatrix(rows, columns, entries); err == nil {
		p, err = reference.NewProblem(spec)
	}
	if err != nil {
		return nil, node.Blame(err)
	}
	return p, nil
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
