// Package schema says what the keys of a problem mean, for reading and for
// writing. It opens no file: package problemfile puts in the files that keys name.
package schema

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/tree"
)

// ErrNoDelays reports a problem that is sound but for having no delay bounds.
var ErrNoDelays = errors.New(`no delay bound is given: add --delay D, or the key "delays" in a problem file`)

// keysOfField lists, for a field of reference.Spec, the keys that may have filled it.
var keysOfField = map[string][]string{
	"objective": {"Q", "A", "data"},
	"sets":      append([]string{"sets"}, setKeys...),
}

// A Reading records the choices that were made in reading a problem.
type Reading struct {
	// Targets says which column of a table they are, and which label is which class.
	Targets []string

	// Notes says every other choice.
	Notes []string
}

func (r *Reading) notef(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

// Problem returns the problem that an object describes.
func Problem(root *tree.Node, reading *Reading) (p *reference.Problem, err error) {
	if err := CheckKeys(root, Keys); err != nil {
		return nil, err
	}
	var spec reference.Spec
	if spec.Objective, err = objective(root, reading); err != nil {
		return nil, err
	}
	n := spec.Objective.Dim()
	if spec.Blocks, err = blocks(root, n); err != nil {
		return nil, err
	}
	data := cmp.Or(root.Get("A"), root.Get("data"))
	imported := data != nil && cmp.Or(data.Get("A"), data).Kind == tree.Array // and not written out, as in a saved file
	if err := checkCouplings(spec, imported); err != nil {
		return nil, err
	}
	if spec.Sets, err = sets(root, spec.Blocks); err != nil {
		return nil, err
	}
	table, err := readNetwork(root, &spec, reading)
	if err != nil {
		return nil, err
	}
	if spec.L1, err = each(root.Get("l1"), n, "variables", 0); err != nil {
		return nil, err
	}
	if spec.Momentum, err = each(root.Get("momentum"), len(spec.Blocks), "agents", 0); err != nil {
		return nil, err
	}
	if node := root.Get("start"); node != nil {
		if spec.Start, err = each(node, n, "variables", 0); err != nil {
			return nil, err
		}
	}
	if p, err = reference.NewProblem(spec); err != nil {
		if specError, ok := errors.AsType[*reference.SpecError](err); ok {
			err = onLineOf(root, err, append([]string{specError.Field}, keysOfField[specError.Field]...)...)
		}
		return nil, err
	}
	// Assuming no delay would answer for a synchronous network without a word.
	if root.Get("delays") == nil && (spec.OwnDelays == nil || HasNeighbours(p)) {
		return nil, ErrNoDelays
	}
	if err := table.checkCovers(p); err != nil {
		return nil, root.Get("delays").Fault(err)
	}
	if err := checkHistory(p); err != nil {
		if slices.Contains(spec.OwnDelays, p.LongestDelay()) {
			return nil, onLineOf(root, err, "own_delay")
		}
		return nil, onLineOf(root, err, "delays")
	}
	if node := root.Get("jitter"); node != nil {
		return withJitter(p, node, reading)
	}
	return p, nil
}

// evenBlocks puts the larger blocks first.
func evenBlocks(n, agents int) []int {
	sizes := slices.Repeat([]int{n / agents}, agents)
	for i := range n % agents {
		sizes[i]++
	}
	return sizes
}

func blocks(root *tree.Node, n int) ([]int, error) {
	node := root.Get("blocks")
	agents, err := wholeNumber(root.Get("agents"), 1, n)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%w, since each agent needs a variable", err)
	case node == nil:
		return evenBlocks(n, cmp.Or(agents, n)), nil
	case agents > 0:
		return nil, node.Faultf(`it cannot be combined with "agents": give only one of them`)
	}
	values, err := vector(node)
	if err != nil {
		return nil, err
	}
	sizes, err := wholeNumbers(node, values, 1, n)
	if err != nil {
		return nil, err
	}
	if len(sizes) == 1 && node.Kind != tree.List {
		if n%sizes[0] != 0 {
			return nil, node.Faultf("%d variables do not split into blocks of %d: list each agent's number of variables", n, sizes[0])
		}
		return slices.Repeat(sizes, n/sizes[0]), nil
	}
	total := 0
	for _, size := range sizes {
		total += size
	}
	if total != n {
		return nil, node.Faultf("they hold %d variables in all, but the objective has %d", total, n)
	}
	return sizes, nil
}
