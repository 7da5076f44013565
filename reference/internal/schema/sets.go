package schema

import (
	"cmp"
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
	if node == BlockSet(root) && root.Get("blocks") == nil && root.Get("agents") == nil {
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

func kindKeys() (keys []string) {
	for _, kind := range reference.SetKinds() {
		keys = append(keys, kind.Key)
	}
	return keys
}

// BlockSet returns the key of an object that ties the variables of each block together, or nil.
func BlockSet(object *tree.Node) (node *tree.Node) {
	for _, key := range kindKeys() {
		node = cmp.Or(node, object.Get(key))
	}
	return node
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

func setsOfKind(object, node *tree.Node, blocks []int) ([]reference.Set, error) {
	n := 0
	for _, size := range blocks {
		n += size
	}
	setOf, err := boxes(object, n)
	for _, kind := range reference.SetKinds() {
		if kind.Key == node.Key {
			setOf, err = members(kind, node, len(blocks), n)
		}
	}
	if err != nil {
		return nil, err
	}
	sets, from := make([]reference.Set, len(blocks)), 0
	for i, size := range blocks {
		sets[i] = setOf(i, from, from+size)
		from += size
	}
	return sets, nil
}

// A setOf gives the set of an agent, whose variables are x[from:to].
type setOf func(agent, from, to int) reference.Set

func boxes(object *tree.Node, n int) (setOf, error) {
	lower, errLower := each(object.Get("lower"), n, "variables", math.Inf(-1))
	upper, errUpper := each(object.Get("upper"), n, "variables", math.Inf(1))
	return func(_, from, to int) reference.Set {
		return reference.Box{Lower: lower[from:to], Upper: upper[from:to]}
	}, cmp.Or(errLower, errUpper)
}

// members reads a kind's number alone, or an object with that and its vector.
func members(kind reference.SetKind, node *tree.Node, agents, n int) (setOf, error) {
	number, vector := node, []float64(nil)
	if node.Kind == tree.Object && kind.Vector != "" {
		err := CheckKeys(node, []string{kind.Number, kind.Vector})
		if number = node.Get(kind.Number); err == nil && number == nil {
			err = node.Faultf("the key %q is missing", kind.Number)
		}
		if given := node.Get(kind.Vector); err == nil && given != nil {
			vector, err = each(given, n, "variables", 0)
		}
		if err != nil {
			return nil, err
		}
	}
	numbers, err := each(number, agents, "agents", 0)
	return func(agent, from, to int) reference.Set {
		if vector == nil {
			return kind.New(numbers[agent], nil)
		}
		return kind.New(numbers[agent], vector[from:to])
	}, err
}
