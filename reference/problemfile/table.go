package problemfile

import (
	"errors"
	"fmt"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/display"
	"example.com/stalemate/reference/internal/importer"
)

// A table is a matrix in any format, whose columns are chosen before they are read.
type table struct {
	importer.Heading
	file      string           // for notes; empty if the numbers are in the problem file
	delimited *delimited.Table // nil if whole is set
	whole     *array.Array
}

func tableOf(a *array.Array, file string) *table {
	return &table{Heading: importer.Heading{Columns: a.Columns, Names: a.Names}, file: file, whole: a}
}

// read returns the numbers of some columns, which are in order.
func (t *table) read(columns []int) (*array.Array, error) {
	if t.delimited == nil {
		return importer.SelectColumns(t.whole, columns), nil
	}
	return t.delimited.Read(columns)
}

// about puts the file's name before a note.
func (t *table) about(format string, args ...any) string {
	if t.file == "" {
		return fmt.Sprintf(format, args...)
	}
	return t.file + ": " + fmt.Sprintf(format, args...)
}

// openTable lays out a display or delimited text, and passes on its notes.
func (b *builder) openTable(s *source, shape delimited.Shape, settings *delimited.Settings) (*table, error) {
	file := s.base()
	shown, err := parseDisplay(s.table, shape, settings)
	if err != nil {
		return nil, err
	}
	if shown != nil {
		t := tableOf(shown, file)
		for _, note := range shown.Notes {
			b.notef("%s", t.about("%s", note))
		}
		return t, nil
	}
	laidOut, err := delimited.Open(s.table, shape, settings)
	if err != nil {
		return nil, err
	}
	t := &table{Heading: laidOut.Heading, file: file, delimited: laidOut}
	for _, note := range laidOut.Notes {
		b.notef("%s", t.about("%s", note))
	}
	for _, warning := range laidOut.Warnings {
		b.warn(t.about("%s", warning))
	}
	return t, nil
}

// parseDisplay returns nil for text that is not a display.
func parseDisplay(data []byte, shape delimited.Shape, settings *delimited.Settings) (*array.Array, error) {
	if display.Detect(data) {
		return display.Parse(data, shape == delimited.Vector)
	}
	if !display.Named(data) {
		return nil, nil
	}
	// Under "K =", it is a display unless it has a table's labels.
	shown, fault := display.Parse(data, false)
	if fault != nil {
		return nil, nil //nolint:nilerr // it may still be a table
	}
	var plain *array.Array
	t, err := delimited.Open(data, shape, settings)
	if err == nil {
		plain, err = t.Read(t.All())
	}
	if err == nil && plain.Shape() != shown.Shape() {
		return nil, nil
	}
	return shown, nil
}

// tableShapes holds the keys whose table is not a vector.
var tableShapes = map[string]delimited.Shape{"Q": delimited.Square, "delays": delimited.Square, "A": delimited.Rectangle, "edges": delimited.Rectangle}

// tableOrColumn reads a table for a key, or the column of it that is named after a colon.
func (b *builder) tableOrColumn(s *source, key string) (*array.Array, error) {
	shape := tableShapes[key]
	if s.part != "" {
		shape = delimited.Rectangle
	}
	t, err := b.openTable(s, shape, b.layout.settingsFor(s))
	if err != nil {
		return nil, err
	}
	columns := t.All()
	if s.part != "" {
		j, err := t.Find(s.part)
		if err != nil {
			return nil, err
		}
		columns = []int{j}
	}
	a, err := t.read(columns)
	if err != nil || t.delimited == nil {
		return a, err
	}
	if a.Columns == 1 && a.Rows > 1 && a.Values[0] == 0 && t.Names == nil {
		b.hints[key] = append(b.hints[key], t.about(seriesHint))
	}
	// Samples and edges may stand in any order, but agents and variables may not.
	if key != "b" && tableShapes[key] != delimited.Rectangle && t.delimited.IsShuffled() {
		if key == "stepsizes" {
			return nil, errShuffled
		}
		b.notef("%s", t.about("the rows were taken as they stand, although the index numbers them in another order: sort them by it if that is theirs"))
	}
	return a, nil
}

// seriesHint is for an error in a vector that begins with 0.
const seriesHint = "if the first 0 is the header that pandas writes above a Series, remove it"

var errShuffled = errors.New("its index numbers the rows in another order than they stand in: " +
	"sort them by it, as with sort_index(), or remove it if they are in the right order")
