package problemfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/stalemate/reference/internal/array"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

// A source is a file, or the part of it that was named after a colon.
type source struct {
	name string // as the user would write it
	part string

	format format
	node   *tree.Node
	table  []byte // in place of node, since a table is read for the shape that is needed

	// variables reads node: the wanted variable of a binary file, or all for "".
	variables func(wanted string) (*tree.Node, error)
}

// base is the source's name without its folder.
func (s *source) base() string { return filepath.Base(s.name) }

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

// open reads, of a file of variables, only the one that is named.
func (b *builder) open(name string) (*source, error) {
	path, part := splitPart(name)
	s, err := b.file(path)
	if err != nil {
		return nil, err
	}
	s.name, s.part = name, part
	if s.format == formatVariables {
		variable, _, _ := strings.Cut(part, ".")
		if s.node, err = s.variables(variable); err == nil && variable != "" && s.node.Get(variable) == nil {
			s.node, err = s.variables("") // to say what there is
		}
	}
	if err == nil && part != "" && s.format != formatTable {
		s.node, err = lookUp(s.node, part)
	}
	return &s, err
}

// file reads each file only once, however many keys name it.
func (b *builder) file(path string) (s source, err error) {
	if s, known := b.files[path]; known {
		return s, nil
	}
	if b.options.Opened != nil {
		b.options.Opened(path)
	}
	data, err := unpack.ReadFile(path)
	if err == nil {
		s, err = parse(path, data)
	}
	if err != nil {
		return s, err
	}
	if b.files[path] = s; s.format == formatBoxQP {
		b.notef("%s is a BoxQP maximisation, so f is the negative of its objective", filepath.Base(path))
	}
	return s, nil
}

// otherNumber matches what YAML 1.1 reads as a number in base 2, 8, 16 or 60.
var otherNumber = regexp.MustCompile(`^[-+]?(0[bBoOxX][[:xdigit:]_pP]+|[\d_]+(:\d+)+(\.\d*)?)$`)

// openNamed opens the file that a value names, and returns nil if it names none.
func (b *builder) openNamed(node *tree.Node) (*source, error) {
	if node != nil && node == b.bareKey {
		return b.bare, nil
	}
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
	if errors.Is(err, fs.ErrNotExist) && otherNumber.MatchString(node.Text) {
		return nil, node.Faultf("%s is not a decimal number, nor the name of a file", text.Quote(node.Text))
	}
	return s, node.Fault(text.InFile(name, err))
}

// within places a fault of a source at the key that names it.
func (b *builder) within(node *tree.Node, s *source, err error) error {
	if s == b.bare {
		return err
	}
	return node.Fault(text.InFile(s.name, err))
}

// arrayIn returns the array that a source holds for a key.
func (b *builder) arrayIn(s *source, key string) (*array.Array, error) {
	if s.format == formatTable {
		return b.tableOrColumn(s, key)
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
