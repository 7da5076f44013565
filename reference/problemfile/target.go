package problemfile

import (
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/tree"
)

// This file chooses the column of a table that holds the targets.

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
			return 0, label.Faultf("%s is dropped, so it cannot hold the targets; columns are counted before any is dropped", d.Describe(j))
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
		b.notef("the targets are %s of the data, which is a guess%s: --label chooses another", d.describe(k), d.rival(k))
	}
	return k, nil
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
