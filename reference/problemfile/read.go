package problemfile

import (
	"errors"
	"fmt"
	"path/filepath"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/delimited"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

// ErrNoDelays reports a problem that is sound but for having no delay bounds.
var ErrNoDelays = errors.New(`no delay bound is given: add --delay D, or the key "delays" in a problem file`)

// Options add to a file, or override what it says. The zero value changes nothing.
type Options struct {
	// Delay is the greatest age on every link. A file with no delays needs it.
	Delay *int

	// Gap is the most steps in a row that any agent may rest.
	Gap *int

	// Objective is "quadratic", "least-squares", "logistic" or "cauchy". With any
	// of the last three, a bare file is a data set and not the matrix Q.
	Objective string

	// Ridge is λ in the term ½λ‖x‖² of an objective made from data.
	Ridge *float64

	// Label is the column of a table of data that holds the targets: a name from
	// its header, "first", "last" or a number from 0.
	Label string

	// Opened, if set, is told the path of each file that is read.
	Opened func(path string)

	// Note, if set, is told in a sentence of each choice that the user may not
	// expect, such as which column was taken for the targets.
	Note func(sentence string)
}

// Read reads a problem file, or a bare matrix or data set. Files that it names
// are relative to it. A path may end in the name of a variable, as in
// "file.mat:Problem.A".
func Read(path string, options Options) (*reference.Problem, error) {
	b := builder{options: options, folder: filepath.Dir(path)}
	root, err := b.keysOf(path)
	if err != nil {
		return nil, text.InFile(path, err)
	}
	p, err := b.problem(root)
	return p, text.InFile(path, err)
}

// keysOf returns what a file says as the keys of a problem file.
func (b *builder) keysOf(path string) (*tree.Node, error) {
	objective, err := b.objectiveName(nil)
	if err != nil {
		return nil, err
	}
	s, err := b.open(path)
	if err != nil {
		return nil, err
	}
	fromData := objective != quadratic
	if s.format == formatVariables {
		if keys, err := s.wholeProblem(fromData); keys != nil || err != nil {
			return keys, err
		}
	} else if s.format != formatTable && s.format != formatLIBSVM && s.node.Kind == tree.Object && !isSparseForm(s.node) {
		if s.node.Get("format") != nil && s.node.Get("problem") != nil {
			return nil, fmt.Errorf("this is a witness or a certificate: to use the problem in it, write %s", s.example("problem"))
		}
		return s.node, nil
	}
	keys := &tree.Node{Kind: tree.Object}
	if fromData {
		keys.Items, err = b.samplesIn(s, b.options.Label, reference.Loss(objective))
		b.options.Label = ""
		return keys, err
	}
	q, err := b.arrayIn(s, "Q", delimited.Square)
	keys.Items = []*tree.Node{tree.FromArray("Q", q)}
	return keys, err
}

// Parse reads a JSON or YAML problem that names no other file. The name is
// for error messages.
func Parse(name string, data []byte) (*reference.Problem, error) {
	data, err := text.Decode(data)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	root, err := tree.Parse(name, data)
	if err != nil {
		return nil, text.InFile(name, err)
	}
	p, err := new(builder).problem(root)
	return p, text.InFile(name, err)
}

// ReadVector reads a row or column of finite numbers in any format that holds a
// matrix, a JSON or YAML list, or the key "stepsizes" of an object such as a
// witness or a certificate.
func ReadVector(path string) ([]float64, error) {
	values, err := readVector(path)
	return values, text.InFile(path, err)
}

func readVector(path string) ([]float64, error) {
	var b builder
	s, err := b.open(path)
	if err != nil {
		return nil, err
	}
	a, err := b.arrayIn(s, "stepsizes", delimited.Vector)
	if err != nil {
		return nil, err
	}
	values, err := a.Vector()
	if err == nil {
		err = checkFinite(values)
	}
	if err != nil {
		return nil, err
	}
	return values, nil
}

// ReadText returns a text file as UTF-8, with no byte-order mark and with "\n"
// ending its lines. The file may be UTF-16 or gzipped, and may hold up to 1 GiB.
// An error names the file.
func ReadText(path string) ([]byte, error) {
	data, err := text.ReadFile(path)
	if err == nil {
		data, err = text.Decode(data)
	}
	return data, text.InFile(path, err)
}
