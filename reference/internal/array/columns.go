package array

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// Find takes a name from the header, "first", "last" or a number from 0.
func (a *Array) Find(name string) (int, error) {
	for _, same := range []func(x, y string) bool{func(x, y string) bool { return x == y }, strings.EqualFold} {
		matches := func(header string) bool { return same(header, name) }
		if j := slices.IndexFunc(a.Names, matches); j >= 0 {
			if slices.ContainsFunc(a.Names[j+1:], matches) {
				return 0, fmt.Errorf("several columns are called %s: give a number from 0 in place of the name", text.Quote(name))
			}
			return j, nil
		}
	}
	switch j, err := text.Count([]byte(name)); {
	case name == "first":
		return 0, nil
	case name == "last":
		return a.Columns - 1, nil
	case err == nil && j < a.Columns:
		return j, nil
	}
	message := fmt.Sprintf("there is no column %s: write first, last or a number from 0 to %d", text.Quote(name), a.Columns-1)
	if a.Names != nil {
		message += fmt.Sprintf(", or a name such as %s", text.Quote(text.Nearest(name, a.Names)))
	}
	return 0, errors.New(message)
}

// Name describes column j for a message.
func (a *Array) Name(j int) string {
	switch {
	case a.Names != nil:
		return "the column " + text.Quote(a.Names[j])
	case j == 0:
		return "the first column"
	case j == a.Columns-1:
		return "the last column"
	}
	return fmt.Sprintf("column %d, from 0", j)
}
