package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/problemfile"
)

// readVector reads a flag that is a number, a list or a file. A number stands for
// all n entries, but a file with one entry does not: it may have been cut short.
func (in *input) readVector(ctx context.Context, value string, n int) ([]float64, error) {
	if values, ok := parseList(value); ok && len(values) == 1 {
		return slices.Repeat(values, n), nil
	} else if ok {
		return values, nil
	}
	in.files = append(in.files, value, withoutSelector(value))
	values, err := await(ctx, value, func() ([]float64, error) { return problemfile.ReadVector(value) })
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%q is not a number, a list such as 0.1,0.2 or the name of a file", value)
	}
	return values, err
}

// withoutSelector returns the file that a name such as data.mat:Q points into.
func withoutSelector(name string) string {
	folder, base := filepath.Split(name)
	if colon := strings.LastIndexByte(base, ':'); colon > 0 {
		return folder + base[:colon]
	}
	return name
}

// parseList reads numbers between commas or spaces, with or without brackets.
func parseList(text string) (values []float64, ok bool) {
	if text = strings.TrimSpace(text); strings.HasPrefix(text, "[") && strings.HasSuffix(text, "]") {
		text = text[1 : len(text)-1]
	}
	words := strings.Fields(text)
	if strings.Contains(text, ",") {
		words = strings.Split(text, ",")
	}
	for _, word := range words {
		value, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return nil, false
		}
		values = append(values, value)
	}
	return values, len(values) > 0
}
