package problemfile

import (
	"math"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// sets reads either one kind of set for every agent, or the list "sets", whose
// items have the same keys for one agent each.
func (b *builder) sets(root *tree.Node, blocks []int) ([]reference.Set, error) {
	node, err := kindOfSet(root)
	if err != nil || node == nil {
		return nil, err
	}
	if (node.Key == "ball" || node.Key == "simplex") && root.Get("blocks") == nil {
		return nil, faultf(node, `it constrains each agent's own block, not all of x, so the key "blocks" must say what the blocks are`)
	}
	if node.Key != "sets" {
		return b.setsOfKind(root, node, blocks)
	}
	if node.Kind != tree.List || len(node.Items) != len(blocks) {
		return nil, faultf(node, "it must list one set for each of the %d agents, such as {lower: 0}, {ball: 1}, {simplex: 1} or {}", len(blocks))
	}
	sets := make([]reference.Set, len(blocks))
	for i, item := range node.Items {
		if err := checkKeys(item, setKeys); err != nil {
			return nil, err
		}
		kind, err := kindOfSet(item)
		if err != nil {
			return nil, err
		}
		if kind == nil {
			continue
		}
		own, err := b.setsOfKind(item, kind, blocks[i:i+1])
		if err != nil {
			return nil, err
		}
		if err := own[0].Check(blocks[i]); err != nil {
			return nil, text.Errorf(item.Line, "agent %d: %w", i, err)
		}
		sets[i] = own[0]
	}
	return sets, nil
}

// kindOfSet returns the first key of an object that describes a set, or nil.
func kindOfSet(object *tree.Node) (*tree.Node, error) {
	var first *tree.Node
	for _, key := range []string{"lower", "upper", "ball", "simplex", "sets"} {
		switch node := object.Get(key); {
		case node == nil:
		case first == nil:
			first = node
		case key != "upper":
			return nil, faultf(node, `it cannot be combined with %q: an agent has one kind of set, and the list "sets" gives each agent its own`, first.Key)
		}
	}
	return first, nil
}

func (b *builder) setsOfKind(object, kind *tree.Node, blocks []int) ([]reference.Set, error) {
	n := 0
	for _, size := range blocks {
		n += size
	}
	var setOf func(agent, from, to int) reference.Set
	switch kind.Key {
	case "simplex":
		totals, err := b.each(kind, len(blocks), "agents", 0)
		if err != nil {
			return nil, err
		}
		setOf = func(agent, _, _ int) reference.Set { return reference.Simplex{Total: totals[agent]} }
	case "ball":
		radii, center, err := b.balls(kind, len(blocks), n)
		if err != nil {
			return nil, err
		}
		setOf = func(agent, from, to int) reference.Set {
			if center == nil {
				return reference.Ball{Radius: radii[agent]}
			}
			return reference.Ball{Radius: radii[agent], Center: center[from:to]}
		}
	default:
		lower, err := b.each(object.Get("lower"), n, "variables", math.Inf(-1))
		if err != nil {
			return nil, err
		}
		upper, err := b.each(object.Get("upper"), n, "variables", math.Inf(1))
		if err != nil {
			return nil, err
		}
		setOf = func(_, from, to int) reference.Set {
			return reference.Box{Lower: lower[from:to], Upper: upper[from:to]}
		}
	}
	sets, from := make([]reference.Set, len(blocks)), 0
	for i, size := range blocks {
		sets[i] = setOf(i, from, from+size)
		from += size
	}
	return sets, nil
}

// balls reads a radius alone, or {radius, center}.
func (b *builder) balls(node *tree.Node, agents, n int) (radii, center []float64, err error) {
	radius := node
	if node.Kind == tree.Object {
		if err := checkKeys(node, ballKeys); err != nil {
			return nil, nil, err
		}
		if radius = node.Get("radius"); radius == nil {
			return nil, nil, faultf(node, `the key "radius" is missing`)
		}
		if given := node.Get("center"); given != nil {
			if center, err = b.each(given, n, "variables", 0); err != nil {
				return nil, nil, err
			}
		}
	}
	radii, err = b.each(radius, agents, "agents", 0)
	return radii, center, err
}
