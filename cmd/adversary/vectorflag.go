package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"example.com/stalemate/reference/problemfile"
)

// readVector reads a flag that is a number, a list or a file. A single number
// stands for all n entries.
func (in *input) readVector(ctx context.Context, value string, n int) ([]float64, error) {
	values, ok := parseList(value)
	if !ok {
		if _, err := os.Stat(value); errors.Is(err, fs.ErrNotExist) {
			return nil, fmt.Errorf("%q is not a number, a list such as 0.1,0.2 or the name of a file", value)
		}
		var err error
		if values, err = await(ctx, value, func() ([]float64, error) { return problemfile.ReadVector(value) }); err != nil {
			return nil, err
		}
		in.files = append(in.files, value)
	}
	if len(values) == 1 {
		return slices.Repeat(values, n), nil
	}
	return values, nil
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
