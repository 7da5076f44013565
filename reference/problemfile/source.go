package problemfile

import (
	"os"
	"path/filepath"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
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
		data, err := unpack.ReadFile(path)
		if err != nil {
			return nil, err
		}
		if c, err = parse(path, data); err != nil {
			return nil, err
		}
		if b.files == nil {
			b.files = map[string]contents{}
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
	if b.folder == "" || !schema.NamesFile(node) {
		return nil, nil
	}
	name := strings.TrimSpace(node.Text)
	if !filepath.IsAbs(name) {
		if !exists(filepath.Join(b.folder, name)) {
			name = strings.ReplaceAll(name, `\`, "/") // it may have been written on Windows
		}
		name = filepath.Join(b.folder, name)
	}
	s, err := b.open(name)
	return s, node.Fault(text.InFile(name, err))
}

// tableShapes holds the keys whose table is not a vector.
var tableShapes = map[string]delimited.Shape{"Q": delimited.Square, "delays": delimited.Square, "A": delimited.Rectangle}

// arrayIn returns the array that a source holds for a key.
func (b *builder) arrayIn(s *source, key string) (*array.Array, error) {
	if s.format == formatTable {
		return s.tableOrColumn(tableShapes[key])
	}
	node := s.node
	if node.Kind == tree.Object && !schema.IsSparseForm(node) {
		var err error
		if node, err = b.choose(s, key); err != nil {
			return nil, err
		}
	}
	return schema.Array(node) // a named file cannot name another
}

func (s *source) tableOrColumn(shape delimited.Shape) (*array.Array, error) {
	if s.part != "" {
		shape = delimited.Rectangle
	}
	t, err := delimited.Parse(s.table, shape)
	if err != nil || s.part == "" {
		return t, err
	}
	j, err := t.Find(s.part)
	if err != nil {
		return nil, err
	}
	column, _ := t.SplitColumn(j)
	return array.Column(column), nil
}
