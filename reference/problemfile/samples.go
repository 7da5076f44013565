package problemfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/importer"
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
		return nil, node.Faultf("the data is %s, but it needs a column of targets and at least one of features", d.values.Shape())
	}
	target, err := b.target(d, node, label)
	if err != nil {
		return nil, err
	}
	for _, k := range d.classes {
		if k != target {
			return nil, node.Faultf("%s holds words, but only the labels may: replace them by numbers, or leave it out with --drop %s",
				d.describe(k), d.argument(k))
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

// target returns the column of the values that the label names, or else the likeliest.
func (b *builder) target(d *samples, data, label *tree.Node) (int, error) {
	name, err := schema.ColumnName(label)
	if err != nil {
		return 0, err
	}
	if name != "" {
		j, err := d.Find(name)
		if err != nil {
			return 0, label.Fault(err)
		}
		k, isKept := slices.BinarySearch(d.kept, j)
		if !isKept {
			return 0, label.Faultf("%s is dropped; columns are counted before any is, so the %s that is left is %s",
				d.Describe(j), d.nearestEnd(j), d.argument(min(k, len(d.kept)-1)))
		}
		return k, nil
	}
	candidates := d.namedTargets()
	isGuess := candidates == nil
	if isGuess {
		candidates = d.likelyTargets()
	}
	k := candidates[0]
	switch {
	case len(candidates) > 1:
		return 0, data.Faultf(`both %s and %s could hold the labels: choose one with --label, or the key "label" in a problem file`,
			d.describe(k), d.describe(candidates[1]))
	case !isGuess:
		b.notef("the targets are %s of the data", d.describe(k))
	case slices.Contains(d.booleans, k) && !d.loss.Facts().Labels:
		return 0, data.Faultf(`%s holds true and false, so it is more like a feature than the targets: name those with --label, or the key "label" in a problem file`,
			d.describe(k))
	default:
		b.notef("the targets are %s of the data, which is a guess%s: --label names another", d.describe(k), d.rival(k))
	}
	return k, nil
}

func (d *samples) nearestEnd(j int) string {
	if j > d.kept[len(d.kept)-1] {
		return "last"
	}
	return "next"
}

// namedTargets returns the columns that are headed like targets.
func (d *samples) namedTargets() (columns []int) {
	names := d.values.Names
	for k, name := range names {
		if importer.IsTargetName(name) {
			columns = append(columns, k)
		}
	}
	if len(columns) > 1 && slices.ContainsFunc(columns, func(k int) bool { return names[k] != "y" }) {
		return slices.DeleteFunc(columns, func(k int) bool { return names[k] == "y" }) // beside a label, y is a coordinate
	}
	return columns
}

// likelyTargets returns one column, or several that are as likely as each other.
func (d *samples) likelyTargets() []int {
	if d.classes != nil {
		return d.classes // they can be nothing else
	}
	last := d.values.Columns - 1
	ends := schema.LikelyTargets(d.values, d.loss)
	hasLabelAtEnd := d.hasTwoValues(ends[0])
	if d.loss.Facts().Labels && len(d.booleans) == 1 {
		if k := d.booleans[0]; k == 0 || k == last || !hasLabelAtEnd {
			return d.booleans
		}
	}
	if named := targetWithUnit(d.values.Names); named != nil {
		return named
	}
	// Several booleans may be the dummies of one feature, which pandas puts last.
	if d.loss.Facts().Labels && len(d.booleans) > 1 && (slices.Contains(d.booleans, ends[0]) || !hasLabelAtEnd) {
		return d.booleans
	}
	return ends
}

// targetWithUnit returns the column of a header such as "y (kg)", unless there
// are several, or it is a coordinate beside "x (m)".
func targetWithUnit(names []string) (columns []int) {
	hasX := slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(importer.WithoutUnit(name), "x") })
	for j, name := range names {
		bare := importer.WithoutUnit(name)
		if importer.IsTargetName(bare) && (!hasX || !strings.EqualFold(bare, "y")) {
			columns = append(columns, j)
		}
	}
	if len(columns) > 1 {
		return nil
	}
	return columns
}

func (d *samples) hasTwoValues(k int) bool {
	var seen []float64
	for _, value := range importer.ColumnOf(d.values, k) {
		if !slices.Contains(seen, value) {
			seen = append(seen, value)
		}
		if len(seen) > 2 {
			return false
		}
	}
	return len(seen) == 2
}

// rival returns a clause that names another column of two values, if there is one.
func (d *samples) rival(target int) string {
	if !d.loss.Facts().Labels || d.values.Values == nil {
		return ""
	}
	for k := d.values.Columns - 1; k >= 0; k-- {
		if k != target && d.hasTwoValues(k) {
			return fmt.Sprintf(", since %s has two values too", d.describe(k))
		}
	}
	return ""
}

// identifier matches names such as patient_id and CustomerID, but not "acid".
var identifier = regexp.MustCompile(`(^|[^\pL])(?i:id|index)$|\p{Ll}I[dD]$`)

// warnOfIndices tells of each column that is read as data, but gives each row a
// whole number of its own. The target is −1 if there is none.
func (b *builder) warnOfIndices(t *table, a *array.Array, kept []int, target int) {
	const (
		fewestRows = 5 // under which whole numbers often differ by chance
		most       = 3 // warnings, past which the data are just whole numbers
	)
	if a.Values == nil || a.Rows < 2 {
		return
	}
	warned := 0
	for k := 0; k < a.Columns && warned < most; k++ {
		least, greatest, distinct := distinctWholeNumbers(a, k)
		if !distinct {
			continue
		}
		isFirst, isRun := kept[k] == 0 && k != target, greatest-least == float64(a.Rows-1)
		isNamed := a.Names != nil && identifier.MatchString(a.Names[k])
		if isNamed || isFirst && isRun && least <= 1 && a.Rows > 2 || a.Rows >= fewestRows && (isFirst || isRun) {
			b.warn(t.about("%s was read as data, but it looks like an index, with a whole number of its own in each row: "+
				"if it is one, add --drop %s", t.Describe(kept[k]), t.Argument(kept[k])))
			warned++
		}
	}
}

// distinctWholeNumbers reports whether column k of a dense array holds only whole
// numbers from 0 up, none of them twice, and gives their range.
func distinctWholeNumbers(a *array.Array, k int) (least, greatest float64, ok bool) {
	least = math.Inf(1)
	seen := map[float64]bool{}
	for i := range a.Rows {
		value := a.Values[i*a.Columns+k]
		if value < 0 || value != math.Trunc(value) || seen[value] {
			return 0, 0, false
		}
		seen[value] = true
		least, greatest = min(least, value), max(greatest, value)
	}
	return least, greatest, true
}
