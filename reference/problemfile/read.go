package problemfile

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
)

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
}

// Read reads a problem file, or a bare matrix or data set. Files that it names
// are relative to it.
func Read(path string, options Options) (*reference.Problem, error) {
	root, err := load(path)
	if err != nil {
		return nil, text.InFile(path, err)
	}
	if root.Kind != tree.Object {
		root.Key = "Q"
		root = &tree.Node{Kind: tree.Object, Items: []*tree.Node{root}}
	}
	b := builder{options: options, folder: filepath.Dir(path)}
	p, err := b.problem(root)
	return p, text.InFile(path, err)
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
	node, err := load(path)
	if err != nil {
		return nil, err
	}
	if node.Kind == tree.Object {
		if node = node.Get("stepsizes"); node == nil {
			return nil, errors.New(`it has no key "stepsizes"`)
		}
	}
	values, err := new(builder).vector(node)
	if err != nil {
		return nil, err
	}
	if k := slices.IndexFunc(values, func(v float64) bool { return math.IsInf(v, 0) }); k >= 0 {
		return nil, fmt.Errorf("entry [%d] is %v, not a finite number", k, values[k])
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
