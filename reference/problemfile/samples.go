package problemfile

import (
	"cmp"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// withData returns the keys with "data" replaced by the A and b that it holds,
// or else by a matrix, with the number of the targets' column as the label.
func (b *builder) withData(root *tree.Node) (*tree.Node, error) {
	node := root.Get("data")
	if node == nil {
		return root, nil
	}
	objective, _ := schema.ObjectiveName(root.Get("objective"))
	if objective == schema.Quadratic || cmp.Or(root.Get("Q"), root.Get("A"), root.Get("b")) != nil {
		return root.Without("data").With(&tree.Node{Key: "data", Line: node.Line}), nil // for package schema to refuse
	}
	s, err := b.openNamed(node)
	if err != nil {
		return nil, err
	}
	holder := node
	if s != nil && s.format == formatVariables {
		s.node = b.withPairNamed(s.node, root.Get("label") != nil)
	}
	if s != nil && s.format != formatTable {
		holder = s.node
	}
	if holder.Get("A") == nil || holder.Get("b") == nil {
		return b.withTargets(root, s, reference.Loss(objective))
	}
	if others := variables(holder.Without("A", "b"), ""); s != nil && len(others) > 0 {
		b.notef("%s: skipped %s", s.base(), list(others))
	}
	if s != nil && s.format == formatLIBSVM {
		b.found.place = libsvmTargets
	}
	return root.Without("data").With(holder.Get("A"), holder.Get("b")), nil
}

// samples are the columns of a table of data that were read.
type samples struct {
	*table
	values *array.Array
	kept   []int // for each column of values, its number in the table
	loss   reference.Loss

	// The columns of values whose words became 0 and 1, as in [delimited.Table].
	booleans, classes []int
}

// describe names column k of the values.
func (d *samples) describe(k int) string { return d.Describe(d.kept[k]) }

func (d *samples) argument(k int) string { return d.Argument(d.kept[k]) }

// among returns the places in values of some of the table's columns.
func (d *samples) among(columns []int) (places []int) {
	for _, j := range columns {
		if k, found := slices.BinarySearch(d.kept, j); found {
			places = append(places, k)
		}
	}
	return places
}

// withTargets reads a table of data, and finds its targets.
func (b *builder) withTargets(root *tree.Node, s *source, loss reference.Loss) (*tree.Node, error) {
	node, label := root.Get("data"), root.Get("label")
	if label == nil && s != nil && s.format == formatTable && s.part != "" {
		label = &tree.Node{Kind: tree.String, Text: s.part}
	}
	d, err := b.readSamples(cmp.Or(node.Get("data"), node), s, loss)
	if err != nil {
		return nil, err
	}
	if d.values.Columns < 2 || d.values.Rows == 0 {
		return nil, node.Faultf("it is %s, but it needs a column of targets and at least one of features", d.values.Shape())
	}
	target, err := b.target(d, node, label)
	if err != nil {
		return nil, err
	}
	for _, k := range d.classes {
		if k != target {
			return nil, node.Faultf("%s holds words, but only the labels may: name it with --label if it holds them, "+
				"or else write numbers, or leave it out with --drop %s", d.describe(k), d.argument(k))
		}
	}
	b.found.place = d.describe(target)
	if names := d.values.Names; names != nil {
		b.found.Features, b.found.Target = slices.Delete(slices.Clone(names), target, target+1), names[target]
	}
	b.warnOfIndices(d.table, d.values, d.kept, target)
	if s != nil || b.layout.dropped != nil {
		root = root.Without("data").With(&tree.Node{Kind: tree.Array, Key: "data", Line: node.Line, Array: d.values})
	}
	return root.Without("label").With(&tree.Node{Kind: tree.Number, Key: "label", Number: float64(target)}), nil
}

func (b *builder) readSamples(node *tree.Node, s *source, loss reference.Loss) (d *samples, err error) {
	shape := delimited.Rectangle
	if loss.Facts().Labels {
		shape = delimited.Samples
	}
	d = &samples{loss: loss}
	if d.table, err = b.mainTable(node, s, shape); err != nil {
		return nil, err
	}
	if d.kept, err = b.keptColumns(d.table); err != nil {
		return nil, err
	}
	if d.values, err = b.readColumns(node, s, d.table, d.kept); err != nil {
		return nil, err
	}
	if d.delimited != nil {
		d.booleans, d.classes = d.among(d.delimited.Booleans), d.among(d.delimited.Classes)
	}
	return d, nil
}
