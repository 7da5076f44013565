package problemfile

import (
	"errors"
	"fmt"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/tree"
)

// A builder turns the keys of a file into a problem.
type builder struct {
	options Options
	folder  string // where named files are; "" refuses them

	// Every agent's set may name the same file, which must not be read each time.
	files map[string]contents
	named map[[2]string]*array.Array // by key and file name
}

func (b *builder) notef(format string, args ...any) {
	if b.options.Note != nil {
		b.options.Note(fmt.Sprintf(format, args...))
	}
}

// keysOfField lists, for a field of reference.Spec, the keys that may have filled it.
var keysOfField = map[string][]string{
	"objective": {"Q", "A", "data"},
	"sets":      {"sets", "ball", "simplex", "lower", "upper"},
}

func (b *builder) problem(root *tree.Node) (p *reference.Problem, err error) {
	if err := checkKeys(root, problemKeys); err != nil {
		return nil, err
	}
	if root, err = b.withCompanions(root); err != nil {
		return nil, err
	}
	var spec reference.Spec
	if spec.Objective, err = b.objective(root); err != nil {
		return nil, err
	}
	n := spec.Objective.Dim()
	if spec.Blocks, err = b.blocks(root.Get("blocks"), n); err != nil {
		return nil, err
	}
	if spec.Sets, err = b.sets(root, spec.Blocks); err != nil {
		return nil, err
	}
	if spec.Delay, spec.Delays, err = b.delays(root.Get("delays")); err != nil {
		return nil, err
	}
	if spec.Gaps, err = b.gaps(root.Get("gaps"), len(spec.Blocks)); err != nil {
		return nil, err
	}
	if node := root.Get("start"); node != nil {
		if spec.Start, err = b.each(node, n, "variables", 0); err != nil {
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
	if b.options.Delay == nil && root.Get("delays") == nil {
		return nil, ErrNoDelays
	}
	if err := checkHistory(p); err != nil {
		return nil, err
	}
	return p, nil
}

// withCompanions fills in the keys that come with a named file: r and the box
// with the Q of a BoxQP file, and b with the A of LIBSVM data.
func (b *builder) withCompanions(root *tree.Node) (*tree.Node, error) {
	keys := &tree.Node{Kind: tree.Object, Items: slices.Clone(root.Items)}
	for _, main := range []struct {
		key    string
		format format
	}{{"Q", formatBoxQP}, {"A", formatLIBSVM}} {
		s, err := b.openNamed(root.Get(main.key))
		if err != nil {
			return nil, err
		}
		if s != nil && s.format == main.format && s.part == "" {
			keys.Items = append(keys.Items, s.node.Items...) // Get finds the problem file's own keys first
		}
	}
	return keys, nil
}

func checkHistory(p *reference.Problem) error {
	if delay := p.LongestDelay(); int64(p.Dim())*int64(delay+1) > limits.History {
		return fmt.Errorf("a delay of %d is too large for %d variables: a run stores variables × (delay + 1) numbers, and the limit is %d",
			delay, p.Dim(), limits.History)
	}
	return nil
}

func (b *builder) blocks(node *tree.Node, n int) ([]int, error) {
	if node == nil {
		return slices.Repeat([]int{1}, n), nil
	}
	values, err := b.vector(node)
	if err != nil {
		return nil, err
	}
	sizes, err := wholeNumbers(node, values, 1, n)
	if err != nil {
		return nil, err
	}
	if len(sizes) == 1 && node.Kind != tree.List {
		if n%sizes[0] != 0 {
			return nil, faultf(node, "%d variables do not split into blocks of %d: list each agent's number of variables", n, sizes[0])
		}
		return slices.Repeat(sizes, n/sizes[0]), nil
	}
	total := 0
	for _, size := range sizes {
		total += size
	}
	if total != n {
		return nil, faultf(node, "they hold %d variables in all, but the objective has %d", total, n)
	}
	return sizes, nil
}

// delays returns one bound for every link, or else a matrix.
func (b *builder) delays(node *tree.Node) (int, *reference.Matrix, error) {
	if b.options.Delay != nil {
		return *b.options.Delay, nil, checkOption("the delay", *b.options.Delay)
	}
	if node == nil {
		return 0, nil, nil
	}
	a, err := b.array(node, delimited.Square)
	if err != nil {
		return 0, nil, err
	}
	if !a.IsScalar() || node.Kind == tree.List || node.Kind == tree.Object {
		m, err := a.Matrix()
		return 0, m, fault(node, err)
	}
	values, err := a.Vector()
	if err != nil {
		return 0, nil, fault(node, err)
	}
	steps, err := wholeNumbers(node, values, 0, reference.MaxDelay)
	if err != nil {
		return 0, nil, err
	}
	return steps[0], nil, nil
}

func (b *builder) gaps(node *tree.Node, agents int) ([]int, error) {
	if b.options.Gap != nil {
		return slices.Repeat([]int{*b.options.Gap}, agents), checkOption("the gap", *b.options.Gap)
	}
	values, err := b.each(node, agents, "agents", 0)
	if err != nil {
		return nil, err
	}
	return wholeNumbers(node, values, 0, reference.MaxDelay)
}

func checkOption(name string, steps int) error {
	if steps < 0 {
		return fmt.Errorf("%s is %d, but it cannot be negative", name, steps)
	}
	if steps > reference.MaxDelay {
		return fmt.Errorf("%s is %d, but the limit is %d", name, steps, reference.MaxDelay)
	}
	return nil
}
