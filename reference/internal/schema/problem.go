// Package schema says what the keys of a problem mean, for reading and for
// writing. It opens no file: package problemfile puts in the files that keys name.
package schema

import (
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// ErrNoDelays reports a problem that is sound but for having no delay bounds.
var ErrNoDelays = errors.New(`no delay bound is given: add --delay D, or the key "delays" in a problem file`)

// keysOfField lists, for a field of reference.Spec, the keys that may have filled it.
var keysOfField = map[string][]string{
	"objective": {"Q", "A", "data"},
	"sets":      {"sets", "ball", "simplex", "lower", "upper"},
}

// Problem returns the problem that an object describes.
func Problem(root *tree.Node, chose Chose) (p *reference.Problem, err error) {
	if err := CheckKeys(root, Keys); err != nil {
		return nil, err
	}
	var spec reference.Spec
	if spec.Objective, err = objective(root, chose); err != nil {
		return nil, err
	}
	n := spec.Objective.Dim()
	if spec.Blocks, err = blocks(root.Get("blocks"), n); err != nil {
		return nil, err
	}
	if spec.Sets, err = sets(root, spec.Blocks); err != nil {
		return nil, err
	}
	if spec.Delay, spec.Delays, err = delays(root.Get("delays")); err != nil {
		return nil, err
	}
	if spec.Gaps, err = steps(root.Get("gaps"), len(spec.Blocks)); err != nil {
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
	if root.Get("delays") == nil {
		return nil, ErrNoDelays
	}
	if err := checkHistory(p); err != nil {
		return nil, err
	}
	return p, nil
}

func checkHistory(p *reference.Problem) error {
	if delay := p.LongestDelay(); int64(p.Dim())*int64(delay+1) > limits.History {
		return fmt.Errorf("a delay of %d is too large for %d variables: a run stores variables × (delay + 1) numbers, and the limit is %d",
			delay, p.Dim(), limits.History)
	}
	return nil
}

func blocks(node *tree.Node, n int) ([]int, error) {
	if node == nil {
		return slices.Repeat([]int{1}, n), nil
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

// steps returns a number of steps for each agent.
func steps(node *tree.Node, agents int) ([]int, error) {
	values, err := each(node, agents, "agents", 0)
	if err != nil {
		return nil, err
	}
	return wholeNumbers(node, values, 0, reference.MaxDelay)
}
