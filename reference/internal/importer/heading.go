package importer

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/text"
)

// IsTargetName reports whether a header is one that people give to targets.
func IsTargetName(header string) bool {
	return slices.Contains([]string{"label", "labels", "target", "class", "outcome", "response", "y"}, strings.ToLower(header))
}

// WithoutUnit returns "y" for a header such as "y (kg)" or "y [kg]".
func WithoutUnit(header string) string {
	if k := strings.IndexAny(header, "(["); k > 0 && strings.ContainsAny(header[len(header)-1:], ")]") {
		return strings.TrimSpace(header[:k])
	}
	return header
}

// A Heading says what a user may call the columns of a table.
type Heading struct {
	Columns int
	Names   []string   // nil if there is no header
	Aliases [][]string // the header's other rows
	Indices []string   // the names, which may be empty, of index columns: they are not among the Columns
}

// All returns the numbers of the columns.
func (h Heading) All() []int {
	columns := make([]int, h.Columns)
	for j := range columns {
		columns[j] = j
	}
	return columns
}

// Find takes a name from the header, or else "first", "last" or a number from 0.
func (h Heading) Find(name string) (int, error) {
	switch named := h.Named(name); {
	case len(named) == 1:
		return named[0], nil
	case len(named) > 1:
		return 0, fmt.Errorf("several columns are called %s: write %s or %s in place of the name",
			text.Quote(name), h.position(named[0]), h.position(named[1]))
	}
	j, err := array.ColumnAt(name, h.Columns)
	switch {
	case err != nil && h.IsIndex(name):
		return 0, errors.New("the column " + text.Quote(name) + " was taken for an index: rename it, and write it as plain numbers, if it is data")
	case err != nil && h.Names != nil:
		return 0, fmt.Errorf("%w, or a name such as %s", err, text.Quote(text.Nearest(name, h.Names)))
	}
	return j, err
}

// Named returns the columns that match a name most closely.
func (h Heading) Named(name string) (columns []int) {
	for _, same := range []func(header string) bool{
		func(header string) bool { return header == name },
		func(header string) bool { return strings.EqualFold(header, name) },
		func(header string) bool { return strings.EqualFold(WithoutUnit(header), name) },
	} {
		for _, names := range append([][]string{h.Names}, h.Aliases...) {
			for j, header := range names {
				if same(header) {
					columns = append(columns, j)
				}
			}
			if columns != nil {
				return columns
			}
		}
	}
	return nil
}

// IsIndex reports whether a name is that of an index, and of no other column.
func (h Heading) IsIndex(name string) bool {
	same := func(index string) bool { return strings.EqualFold(index, name) }
	return slices.ContainsFunc(h.Indices, same) && h.Named(name) == nil
}

// Describe names column j for a message.
func (h Heading) Describe(j int) string {
	if h.Names != nil && h.Names[j] != "" {
		return "the column " + text.Quote(h.Names[j])
	}
	return array.DescribeColumn(j, h.Columns)
}

// plainWord matches a name that needs no quotes in a shell or in a list.
var plainWord = regexp.MustCompile(`^[\pL\pN_][\pL\pN_.-]{0,39}$`)

// Argument returns what to write after --label or --drop to get column j.
func (h Heading) Argument(j int) string {
	if h.Names != nil && plainWord.MatchString(h.Names[j]) && len(h.Named(h.Names[j])) == 1 {
		return h.Names[j]
	}
	return h.position(j)
}

// position returns the number of column j. A name in the header would win over
// a number that is spelt the same, so zeros go in front until none is.
func (h Heading) position(j int) string {
	number := strconv.Itoa(j)
	for h.Named(number) != nil {
		number = "0" + number
	}
	return number
}
