package problemfile

import (
	"bytes"
	"errors"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/stalemate/reference/internal/boxqp"
	"example.com/stalemate/reference/internal/display"
	"example.com/stalemate/reference/internal/importer"
	"example.com/stalemate/reference/internal/libsvm"
	"example.com/stalemate/reference/internal/limits"
	"example.com/stalemate/reference/internal/matfile"
	"example.com/stalemate/reference/internal/matrixmarket"
	"example.com/stalemate/reference/internal/numpy"
	"example.com/stalemate/reference/internal/schema"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/yamltree"
)

// A format is named only if its keys are read in a way of their own.
type format int

const (
	formatOther     format = iota // JSON, YAML or Matrix Market
	formatVariables               // MAT or NumPy
	formatTable
	formatLIBSVM
	formatBoxQP
)

// parse goes by what a file holds, and by its name only where that cannot tell.
// It may overwrite data.
func parse(name string, data []byte) (s source, err error) {
	if matfile.Detect(data) {
		return onDemand(data, matfile.Parse), nil
	}
	if numpy.Detect(data) {
		return onDemand(data, numpy.Parse), nil
	}
	if err := refuseForeign(data); err != nil {
		return s, err
	}
	if data, err = text.DecodeInPlace(data); err != nil {
		return s, err
	}
	if err := refuseForeignText(data); err != nil {
		return s, err
	}
	return parseText(name, data)
}

func onDemand(data []byte, parse func([]byte, string) (*tree.Node, error)) source {
	parsed := map[string]*tree.Node{}
	return source{format: formatVariables, variables: func(wanted string) (_ *tree.Node, err error) {
		if parsed[wanted] == nil {
			parsed[wanted], err = parse(data, wanted)
		}
		return parsed[wanted], err
	}}
}

func parseText(name string, data []byte) (s source, err error) {
	table := source{format: formatTable, table: data}
	switch extension := extensionOf(name); {
	case len(bytes.TrimSpace(data)) == 0:
		err = errors.New("the file is empty")
	case matrixmarket.Detect(data), extension == ".mtx", extension == ".mm":
		s.node = &tree.Node{Kind: tree.Array}
		s.node.Array, err = matrixmarket.Parse(data)
	case extension == ".json", extension == ".yaml", extension == ".yml":
		s.node, err = parseDocument(name, data)
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		err = errors.New("this is a Git LFS pointer and not the file itself: run git lfs pull")
	case bytes.HasPrefix(data, []byte("# Created by Octave")) &&
		(bytes.Count(data, []byte("\n# type: ")) != 1 || !bytes.Contains(data, []byte("\n# type: matrix\n# rows:"))):
		err = errors.New("this is Octave's own text format: save it again with save('-v7', 'file.mat')")
	case !looksLikeJSON(data) && display.Detect(data):
		s = table
	case libsvm.Detect(data), extension == ".libsvm", extension == ".svm":
		s.format = formatLIBSVM
		s.node, err = libsvm.Parse(data)
	case extension == ".csv", extension == ".tsv":
		s = table
	case looksLikeJSON(data), looksLikeYAML(data):
		if s.node, err = parseDocument(name, data); isPasted(data, s.node, err) {
			return table, nil
		}
	case extension == ".in":
		s.format = formatBoxQP
		s.node, err = boxqp.Parse(data)
	default:
		s = table
	}
	return s, err
}

// isPasted reports whether text in brackets is a display, such as [1 2; 3 4],
// and not the JSON or YAML that it was first taken for.
func isPasted(data []byte, document *tree.Node, err error) bool {
	if err == nil {
		_, err = schema.Array(document)
		return err != nil && display.Detect(data)
	}
	return errors.Is(err, tree.ErrJSON) && display.Detect(data)
}

func extensionOf(name string) string {
	return filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))
}

// parseDocument reads decoded JSON or YAML. The file's name decides only whose
// syntax a fault is held against.
func parseDocument(name string, data []byte) (*tree.Node, error) {
	extension := extensionOf(name)
	namedJSON, namedYAML := extension == ".json", extension == ".yaml" || extension == ".yml"
	if !looksLikeJSON(data) && !namedJSON {
		return yamltree.Parse(data)
	}
	node, err := tree.ParseJSON(data)
	commented := bytes.HasPrefix(bytes.TrimSpace(data), []byte("/")) // which YAML would take for text
	if !errors.Is(err, tree.ErrJSON) || namedJSON && (looksLikeJSON(data) || commented) {
		return node, err
	}
	node, yamlErr := yamltree.Parse(data)
	if yamlErr == nil || namedYAML {
		return node, yamlErr
	}
	return nil, err
}

// looksLikeJSON reports whether decoded text opens a list or an object.
func looksLikeJSON(data []byte) bool {
	data = bytes.TrimSpace(data)
	return len(data) > 0 && (data[0] == '{' || data[0] == '[')
}

var yamlLine = regexp.MustCompile(`^(["']?\pL[\w"' ]*:|- |\.\.\.$)|[\]}]\s*(#.*)?$`)

// looksLikeYAML goes by the last line, since the title of a table may have a colon.
func looksLikeYAML(data []byte) bool {
	for range limits.Titles {
		data = bytes.TrimRight(data, " \t\n")
		start := bytes.LastIndexByte(data, '\n') + 1
		line := bytes.TrimSpace(data[start:])
		if data = data[:start]; len(line) > 0 && line[0] != '#' && string(line) != "---" {
			return len(line) <= limits.YAMLBytes && yamlLine.Match(line) && !importer.IsOmission(line)
		}
	}
	return false
}
