// Package libsvm reads the data format of LIBSVM and SVMlight: on each line a
// label, and then pairs index:value.
package libsvm

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

var sampleStart = regexp.MustCompile(`^([-+−.\d][^\s:]*\s+)?(qid|\d+):\S`)

// Detect reports whether the first line with more than a label on it is a sample.
func Detect(data []byte) bool {
	if bytes.IndexByte(data, ':') < 0 {
		return false
	}
	labels := 0
	for _, line := range importer.Lines(data) {
		if line = withoutComment(line); len(line) > 0 {
			if _, err := text.Float(line); err != nil || labels > limits.Side {
				return sampleStart.Match(line[:min(len(line), text.LongestNumber)])
			}
			labels++
		}
	}
	return false
}

func withoutComment(line []byte) []byte {
	line, _, _ = bytes.Cut(line, []byte("#"))
	return bytes.TrimSpace(line)
}

// Parse returns the keys A and b. Indices count from 1, unless one of them is 0.
func Parse(data []byte) (*tree.Node, error) {
	var labels []float64
	pairs := bytes.Count(data, []byte(":")) - bytes.Count(data, []byte("qid:"))
	if pairs > limits.Entries {
		return nil, limits.ErrEntries
	}
	entries := make([]reference.Entry, 0, pairs)
	for number, line := range importer.Lines(data) {
		if line = withoutComment(line); len(line) == 0 {
			continue
		}
		label, more, err := appendSample(entries, line, len(labels))
		if err != nil {
			return nil, text.Errorf(number, "%w", err)
		}
		labels, entries = append(labels, label), more
	}
	if len(entries) == 0 {
		return nil, errors.New("no sample has any features")
	}
	first, last := 1, 0
	for _, e := range entries {
		first, last = min(first, e.Column), max(last, e.Column)
	}
	for k := range entries {
		entries[k].Column -= first
	}
	a := &array.Array{Rows: len(labels), Columns: last - first + 1, Entries: entries}
	if err := limits.Sparse(a.Rows, a.Columns, len(entries)); err != nil {
		return nil, err
	}
	return &tree.Node{Kind: tree.Object, Items: []*tree.Node{tree.FromArray("A", a), tree.FromArray("b", array.Column(labels))}}, nil
}

func appendSample(entries []reference.Entry, line []byte, row int) (label float64, _ []reference.Entry, err error) {
	if err := limits.Sparse(row+1, 0, len(entries)); err != nil {
		return 0, nil, err
	}
	begin, labelled := len(entries), false
	for word := range bytes.FieldsSeq(line) {
		if !labelled {
			if label, err = importer.Finite(word); err != nil {
				return 0, nil, fmt.Errorf("a sample begins with one label, but %w", err)
			}
			labelled = true
			continue
		}
		index, value, found := bytes.Cut(word, []byte(":"))
		if !found {
			return 0, nil, fmt.Errorf("expected index:value, but found %s", text.Quote(word))
		}
		if string(index) == "qid" {
			continue
		}
		e := reference.Entry{Row: row}
		if e.Column, err = importer.Count(index); err != nil {
			return 0, nil, fmt.Errorf("the index %w", err)
		}
		if e.Value, err = importer.Finite(value); err != nil {
			return 0, nil, fmt.Errorf("feature %d: %w", e.Column, err)
		}
		entries = append(entries, e)
	}
	sample := entries[begin:]
	slices.SortFunc(sample, func(a, b reference.Entry) int { return a.Column - b.Column })
	for k := 1; k < len(sample); k++ {
		if sample[k].Column == sample[k-1].Column {
			return 0, nil, fmt.Errorf("feature %d is given twice: keep only one", sample[k].Column)
		}
	}
	return label, entries, nil
}
