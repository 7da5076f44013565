package problemfile

import (
	"cmp"
	"fmt"
	"path/filepath"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

// ErrNoDelays reports a problem that is sound but for having no delay bounds.
var ErrNoDelays = schema.ErrNoDelays

// Read reads a problem file, or a bare matrix or data set. Files that it names
// are relative to it. A path may end in the name of a variable, as in
// "file.mat:Problem.A".
func Read(path string, options Options) (*reference.Problem, error) {
	b := newBuilder(options, filepath.Dir(path))
	root, err := b.keysOf(path)
	if err != nil {
		return nil, text.InFile(path, err)
	}
	p, err := b.problem(root)
	return p, b.blame(path, err)
}

// keysOf returns what a file says as the keys of a problem file.
func (b *builder) keysOf(path string) (*tree.Node, error) {
	objective, err := schema.ObjectiveName(b.options.objective())
	if err != nil {
		return nil, err
	}
	s, err := b.open(path)
	if err != nil {
		return nil, err
	}
	fromData := objective != schema.Quadratic
	if s.format == formatVariables {
		if keys, err := b.wholeProblem(s, fromData); keys != nil || err != nil {
			return keys, err
		}
	} else if s.format != formatTable && s.format != formatLIBSVM && s.node.Kind == tree.Object && !schema.IsSparseForm(s.node) {
		if s.node.Get("format") != nil && s.node.Get("problem") != nil {
			return nil, fmt.Errorf("this is a witness or a certificate: to use the problem in it, write %s", s.example("problem"))
		}
		return s.node, nil
	}
	b.bare, b.bareKey = s, &tree.Node{Kind: tree.String, Key: "Q"}
	if fromData {
		b.bareKey.Key = "data"
	}
	return tree.ObjectOf(b.bareKey), nil
}

// Parse reads a JSON or YAML problem that names no other file. The name is
// for error messages.
func Parse(name string, data []byte) (*reference.Problem, error) { return Options{}.Parse(name, data) }

// Parse is the function [Parse], with options.
func (o Options) Parse(name string, data []byte) (*reference.Problem, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	root, err := parseDocument(name, data)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	b := newBuilder(o, "")
	p, err := b.problem(root)
	return p, b.blame(name, err)
}

// Marshal returns a problem as one line of JSON that names no file, and that
// [Parse] reads back bit for bit. A matrix is written as rows if it has at most
// 10,000 places or a third of them are nonzero, and otherwise in sparse form.
// A user-defined objective or set is an error.
func Marshal(p *reference.Problem) ([]byte, error) { return schema.Marshal(p) }

// ReadVector reads a row or column of finite numbers in any format that holds a
// matrix, a JSON or YAML list, or the key "stepsizes" of an object such as a
// witness or a certificate.
func ReadVector(path string) ([]float64, error) { return Options{}.ReadVector(path) }

// ReadVector is the function [ReadVector], which tells Opened and Note what it does.
func (o Options) ReadVector(path string) (_ []float64, err error) {
	defer func() { err = text.InFile(path, err) }()
	b := newBuilder(o, "")
	s, err := b.open(path)
	if err != nil {
		return nil, err
	}
	a, err := b.arrayIn(s, "stepsizes")
	if err != nil {
		return nil, err
	}
	values, err := a.Vector()
	if err := cmp.Or(err, schema.CheckFinite(values)); err != nil {
		return nil, err
	}
	return values, nil
}

// ReadText returns a text file as UTF-8, with no byte-order mark and with "\n"
// ending its lines. The file may be UTF-16 or gzipped, and may hold up to 1 GiB.
// An error names the file.
func ReadText(path string) ([]byte, error) {
	data, err := unpack.ReadFile(path)
	if err == nil {
		data, err = text.DecodeInPlace(data)
	}
	return data, text.InFile(path, err)
}
