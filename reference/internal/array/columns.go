package array

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
)

// IsTargetName reports whether a header is one that people give to targets.
func IsTargetName(header string) bool {
	return slices.Contains([]string{"label", "labels", "target", "class", "outcome", "response", "y"}, strings.ToLower(header))
}

// IsDelayName reports whether a header is that of the delays in a list of edges.
func IsDelayName(header string) bool { return strings.HasPrefix(strings.ToLower(header), "delay") }

// WithoutUnit returns "y" for a header such as "y (kg)" or "y [kg]".
func WithoutUnit(header string) string {
	if k := strings.IndexAny(header, "(["); k > 0 && strings.ContainsAny(header[len(header)-1:], ")]") {
		return strings.TrimSpace(header[:k])
	}
	return header
}

// Find takes a name from the header, "first", "last" or a number from 0.
func (a *Array) Find(name string) (int, error) {
	for _, same := range []func(header string) bool{
		func(header string) bool { return header == name },
		func(header string) bool { return strings.EqualFold(header, name) },
		func(header string) bool { return strings.EqualFold(WithoutUnit(header), name) },
	} {
		for _, names := range append([][]string{a.Names}, a.Aliases...) {
			if j := slices.IndexFunc(names, same); j >= 0 && slices.ContainsFunc(names[j+1:], same) {
				return 0, fmt.Errorf("several columns are called %s: give a number from 0 in place of the name", text.Quote(name))
			} else if j >= 0 {
				return j, nil
			}
		}
	}
	switch j, err := text.Float([]byte(name)); {
	case name == "first":
		return 0, nil
	case name == "last":
		return a.Columns - 1, nil
	case err == nil && IsIndex(j, a.Columns):
		return int(j), nil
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
