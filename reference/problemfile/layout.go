package problemfile

import (
	"cmp"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// layoutKeys say how to read the main table: that of Q, of A or of the data.
// A saved file has no use for them, so package schema does not know them.
var layoutKeys = []string{"header", "drop"}

// A layout is what those keys say.
type layout struct {
	header, drop *tree.Node // nil if absent
	settings     delimited.Settings
	dropped      []string
	path         string // of the main table, once it is open
}

// withoutLayout moves the layout's keys to the builder.
func (b *builder) withoutLayout(root *tree.Node) (_ *tree.Node, err error) {
	l := layout{header: root.Get("header"), drop: root.Get("drop")}
	if l.header != nil {
		hasHeader, err := schema.Flag(l.header)
		if err != nil {
			return nil, err
		}
		l.settings.Header = &hasHeader
	}
	if l.drop != nil {
		if l.dropped, err = columnNames(l.drop); err != nil {
			return nil, err
		}
	}
	b.layout = l
	return root.Without(layoutKeys...), nil
}

// columnNames reads one name or number, or a list of them.
func columnNames(node *tree.Node) (names []string, err error) {
	items, numbers := []*tree.Node{node}, []float64(nil)
	switch {
	case node.Kind == tree.List:
		items, numbers = slices.Clone(node.Items), node.Numbers
	case node.Kind == tree.Array && node.Array.Values != nil:
		items, numbers = nil, node.Array.Values
	}
	for _, value := range numbers {
		items = append(items, &tree.Node{Kind: tree.Number, Number: value})
	}
	for _, item := range items {
		name, err := schema.ColumnName(item)
		if err != nil {
			return nil, node.Faultf("expected the name or the number of a column, but found %s", item.Describe())
		}
		names = append(names, strings.TrimSpace(name))
	}
	return names, nil
}

// settingsFor returns nil for any other file than the main table's. Another key
// may name a column of that file, and must then see the same header.
func (l *layout) settingsFor(s *source) *delimited.Settings {
	if path, _ := splitPart(s.name); path != l.path || l.header == nil {
		return nil
	}
	return &l.settings
}

// mainTable opens the table that a key holds or names. The source is nil for one that it holds.
func (b *builder) mainTable(node *tree.Node, s *source, shape delimited.Shape) (t *table, err error) {
	var a *array.Array
	switch {
	case s == nil:
		if a, err = schema.Array(node); err != nil {
			return nil, err
		}
		t = tableOf(a, "")
	case s.format == formatTable && (s.part == "" || node.Key == "data"):
		b.layout.path, _ = splitPart(s.name)
		t, err = b.openTable(s, shape, &b.layout.settings)
	default:
		if a, err = b.arrayIn(s, node.Key); err == nil {
			t = tableOf(a, s.base())
		}
	}
	if err != nil {
		return nil, b.within(node, s, err)
	}
	if header := b.layout.settings.Header; header != nil && *header && t.delimited == nil && t.Names == nil {
		return nil, b.layout.header.Faultf("only a table of text, such as a CSV file, has a header row, and %s is not one", cmp.Or(t.file, node.Key))
	}
	return t, nil
}

// keptColumns returns the columns that are not dropped, and says which are.
func (b *builder) keptColumns(t *table) ([]int, error) {
	isDropped := make([]bool, t.Columns)
	var dropped []string
	counted := false
	for _, name := range b.layout.dropped {
		if t.IsIndex(name) {
			continue // it is left out anyway
		}
		j, err := t.Find(name)
		if err != nil {
			return nil, b.layout.drop.Fault(err)
		}
		if !isDropped[j] {
			dropped = append(dropped, t.Describe(j))
		}
		isDropped[j] = true
		counted = counted || t.Named(name) == nil && name != "last"
	}
	kept := slices.DeleteFunc(t.All(), func(j int) bool { return isDropped[j] })
	if dropped == nil {
		return kept, nil
	}
	if len(kept) == 0 {
		return nil, b.layout.drop.Faultf("it leaves no column")
	}
	if counted && len(t.Indices) > 0 {
		b.warn(t.about("dropped %s, and not the index: that is skipped anyway, and --drop counts the columns after it", importer.List(dropped)))
	} else {
		b.notef("%s", t.about("dropped %s", importer.List(dropped)))
	}
	return kept, nil
}

// readColumns reads the kept columns of the main table, and warns of an index that may be data.
func (b *builder) readColumns(node *tree.Node, s *source, t *table, kept []int) (*array.Array, error) {
	a, err := t.read(kept)
	if err != nil {
		return nil, b.within(node, s, err)
	}
	if t.delimited == nil {
		return a, nil
	}
	for _, name := range t.delimited.DoubtfulIndices() {
		if !slices.Contains(b.layout.dropped, name) {
			b.warn(t.about("the column %s was left out as an index, but it may be data: if so, write it as plain numbers under another name",
				text.Quote(name)))
		}
	}
	return a, nil
}

// withMatrix returns the keys with Q or A read by the layout.
func (b *builder) withMatrix(root *tree.Node) (*tree.Node, error) {
	node := cmp.Or(root.Get("Q"), root.Get("A"))
	if node == nil || root.Get("data") != nil {
		return root, nil
	}
	s, err := b.openNamed(node)
	if err != nil {
		return nil, err
	}
	if s == nil && node.Kind != tree.Array && b.layout.header == nil && b.layout.drop == nil {
		return root, nil // it is written out, and needs nothing
	}
	if b.found.place == libsvmTargets && b.layout.dropped != nil {
		return nil, b.layout.drop.Faultf("it is for tables, and LIBSVM data numbers its features in its own way")
	}
	t, err := b.mainTable(node, s, tableShapes[node.Key])
	if err != nil {
		return nil, err
	}
	kept, err := b.keptColumns(t)
	if err != nil {
		return nil, err
	}
	a, err := b.readColumns(node, s, t, kept)
	if err != nil {
		return nil, err
	}
	if node.Key == "A" {
		b.found.Features = a.Names
		b.warnOfIndices(t, a, kept, -1)
	}
	b.matrix = t
	return root.Without(node.Key).With(&tree.Node{Kind: tree.Array, Key: node.Key, Line: node.Line, Array: a}), nil
}
