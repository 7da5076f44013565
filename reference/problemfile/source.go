package problemfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// A source is a file, or the part of it that was named after a colon.
type source struct {
	contents
	name string // as the user would write it
	part string
}

// splitPart splits "file.mat:Problem.A". A file whose own name has a colon is
// left whole, and so is a drive letter.
func splitPart(name string) (path, part string) {
	colon := strings.LastIndexByte(name, ':')
	if colon < max(1, len(filepath.VolumeName(name))) || strings.ContainsAny(name[colon:], `/\`) || exists(name) {
		return name, ""
	}
	return name[:colon], strings.TrimSpace(name[colon+1:])
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// open reads each file only once, however many keys name it.
func (b *builder) open(name string) (*source, error) {
	path, part := splitPart(name)
	c, ok := b.files[path]
	if !ok {
		if b.options.Opened != nil {
			b.options.Opened(path)
		}
		data, err := text.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if c, err = parse(path, data); err != nil {
			return nil, err
		}
		if b.files == nil {
			b.files, b.named = map[string]contents{}, map[[2]string]*array.Array{}
		}
		if b.files[path] = c; c.format == formatBoxQP {
			b.notef("%s is a BoxQP maximisation, so f is the negative of its objective", filepath.Base(path))
		}
	}
	s := &source{c, name, part}
	if part == "" || c.format == formatTable {
		return s, nil
	}
	var err error
	s.node, err = lookUp(c.node, part)
	return s, err
}

// openNamed opens the file that a value names, and returns nil if it names none.
func (b *builder) openNamed(node *tree.Node) (*source, error) {
	// A mistyped number such as 1,5 is not worth looking for on the disk.
	if node == nil || node.Kind != tree.String || !strings.ContainsFunc(node.Text, func(r rune) bool { return r > '9' && r != '_' && r != ';' }) {
		return nil, nil
	}
	if _, err := number(node); err == nil {
		return nil, nil
	}
	if b.folder == "" {
		return nil, faultf(node, "%s is not a number, and this problem must be self-contained, so it cannot name a file", text.Quote(node.Text))
	}
	name := strings.TrimSpace(node.Text)
	if !filepath.IsAbs(name) {
		if !exists(filepath.Join(b.folder, name)) {
			name = strings.ReplaceAll(name, `\`, "/") // it may have been written on Windows
		}
		name = filepath.Join(b.folder, name)
	}
	s, err := b.open(name)
	return s, fault(node, text.InFile(name, err))
}

// arrayIn returns the array that a source holds for a key.
func (b *builder) arrayIn(s *source, key string, shape delimited.Shape) (*array.Array, error) {
	if s.format == formatTable {
		return s.tableOrColumn(shape)
	}
	node := s.node
	if node.Kind == tree.Object && !isSparseForm(node) {
		var err error
		if node, err = b.choose(s, key); err != nil {
			return nil, err
		}
	}
	return new(builder).array(node, shape) // a named file cannot name another
}

func (s *source) tableOrColumn(shape delimited.Shape) (*array.Array, error) {
	if s.part != "" {
		shape = delimited.Rectangle
	}
	t, err := delimited.Parse(s.table, shape)
	if err != nil {
		return nil, err
	}
	if s.part == "" {
		return t.Array, nil
	}
	j, err := findColumn(t, s.part)
	if err != nil {
		return nil, err
	}
	column, _ := t.SplitColumn(j)
	return array.Column(column), nil
}

// findColumn takes a name from the header, "first", "last" or a number from 0.
func findColumn(t *delimited.Table, name string) (int, error) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		matches := func(header string) bool { return same(header, name) }
		if j := slices.IndexFunc(t.Names, matches); j >= 0 {
			if slices.ContainsFunc(t.Names[j+1:], matches) {
				return 0, fmt.Errorf("several columns are called %s: give a number from 0 in place of the name", text.Quote(name))
			}
			return j, nil
		}
	}
	switch j, err := text.Count([]byte(name)); {
	case name == "first":
		return 0, nil
	case name == "last":
		return t.Columns - 1, nil
	case err == nil && j < t.Columns:
		return j, nil
	}
	message := fmt.Sprintf("there is no column %s: write first, last or a number from 0 to %d", text.Quote(name), t.Columns-1)
	if t.Names != nil {
		message += fmt.Sprintf(", or a name such as %s", text.Quote(nearest(name, t.Names)))
	}
	return 0, errors.New(message)
}
