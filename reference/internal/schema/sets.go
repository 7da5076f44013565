package schema

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// sets reads either one kind of set for every agent, or the list "sets", whose
// items have the same keys for one agent each.
func sets(root *tree.Node, blocks []int) ([]reference.Set, error) {
	node, err := kindOfSet(root)
	if err != nil || node == nil {
		return nil, err
	}
	if (node.Key == "ball" || node.Key == "simplex") && root.Get("blocks") == nil && root.Get("agents") == nil {
		return nil, node.Faultf(`it constrains each agent's own block, not all of x, so the key "blocks" must say what the blocks are`)
	}
	if node.Key != "sets" {
		return setsOfKind(root, node, blocks)
	}
	if node.Kind != tree.List || len(node.Items) != len(blocks) {
		return nil, node.Faultf("it must list one set for each of the %d agents, such as {lower: 0}, {ball: 1}, {simplex: 1} or {}", len(blocks))
	}
	sets := make([]reference.Set, len(blocks))
	for i, item := range node.Items {
		if err := CheckKeys(item, setKeys); err != nil {
			return nil, err
		}
		kind, err := kindOfSet(item)
		if err != nil {
			return nil, err
		}
		if kind == nil {
			continue
		}
		own, err := setsOfKind(item, kind, blocks[i:i+1])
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
	for _, key := range slices.Concat(setKeys, []string{"sets"}) {
		switch node := object.Get(key); {
		case node == nil:
		case first == nil:
			first = node
		case key != "upper":
			return nil, node.Faultf(`it cannot be combined with %q: an agent has one kind of set, and the list "sets" gives each agent its own`, first.Key)
		}
	}
	return first, nil
}

func setsOfKind(object, kind *tree.Node, blocks []int) ([]reference.Set, error) {
	n := 0
	for _, size := range blocks {
		n += size
	}
	var setOf func(agent, from, to int) reference.Set
	switch kind.Key {
	case "simplex":
		totals, err := each(kind, len(blocks), "agents", 0)
		if err != nil {
			return nil, err
		}
		setOf = func(agent, _, _ int) reference.Set { return reference.Simplex{Total: totals[agent]} }
	case "ball":
		radii, center, err := balls(kind, len(blocks), n)
		if err != nil {
			return nil, err
		}
		setOf = func(agent, from, to int) reference.Set {
			if center == nil {
				return reference.Ball{Radius: radii[agent]}
			}
			return reference.Ball{Radius: radii[agent], Center: center[from:to]}
		}
	case "lower", "upper":
		lower, err := each(object.Get("lower"), n, "variables", math.Inf(-1))
		if err != nil {
			return nil, err
		}
		upper, err := each(object.Get("upper"), n, "variables", math.Inf(1))
		if err != nil {
			return nil, err
		}
		setOf = func(_, from, to int) reference.Set {
			return reference.Box{Lower: lower[from:to], Upper: upper[from:to]}
		}
	default:
		return nil, kind.Faultf("this kind of set cannot be read")
	}
	sets, from := make([]reference.Set, len(blocks)), 0
	for i, size := range blocks {
		sets[i] = setOf(i, from, from+size)
		from += size
	}
	return sets, nil
}

// balls reads a radius alone, or {radius, center}.
func balls(node *tree.Node, agents, n int) (radii, center []float64, err error) {
	radius := node
	if node.Kind == tree.Object {
		if err := CheckKeys(node, ballKeys); err != nil {
			return nil, nil, err
		}
		if radius = node.Get("radius"); radius == nil {
			return nil, nil, node.Faultf(`the key "radius" is missing`)
		}
		if given := node.Get("center"); given != nil {
			if center, err = each(given, n, "variables", 0); err != nil {
				return nil, nil, err
			}
		}
	}
	radii, err = each(radius, agents, "agents", 0)
	return radii, center, err
}

type setJSON struct {
	Lower   boundsJSON `json:"lower,omitempty"`
	Upper   boundsJSON `json:"upper,omitempty"`
	Ball    *ballJSON  `json:"ball,omitempty"`
	Simplex *float64   `json:"simplex,omitempty"`
}

type ballJSON struct {
	Radius float64   `json:"radius"`
	Center []float64 `json:"center,omitempty"`
}

// boundsJSON writes an infinity in quotes, since JSON has none.
type boundsJSON []float64

func (bounds boundsJSON) MarshalJSON() ([]byte, error) {
	values := make([]json.Token, len(bounds))
	for k, bound := range bounds {
		switch values[k] = bound; {
		case math.IsInf(bound, 1):
			values[k] = "inf"
		case math.IsInf(bound, -1):
			values[k] = "-inf"
		}
	}
	return json.Marshal(values)
}

// setSets writes lower and upper if they can say it all, and otherwise a list.
func (file *problemJSON) setSets(p *reference.Problem) error {
	if !p.Constrained() {
		return nil
	}
	if box, ok := p.Bounds(); ok {
		file.Lower, file.Upper = box.Lower, box.Upper
		return nil
	}
	file.Sets = make([]setJSON, p.Agents())
	for i := range file.Sets {
		switch set := p.Set(i).(type) {
		case reference.Space:
		case reference.Box:
			file.Sets[i] = setJSON{Lower: set.Lower, Upper: set.Upper}
		case reference.Ball:
			file.Sets[i].Ball = &ballJSON{set.Radius, set.Center}
		case reference.Simplex:
			file.Sets[i].Simplex = &set.Total
		default:
			return fmt.Errorf("agent %d's set is a user-defined %T, which a file cannot hold", i, set)
		}
	}
	return nil
}
