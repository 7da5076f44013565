package problemfile

import (
	"bytes"
	"errors"
	"path/filepath"
	"regexp"
	"strings"

	"example.com/stalemate/reference/internal/boxqp"
	"example.com/stalemate/reference/internal/libsvm"
	"example.com/stalemate/reference/internal/matfile"
	"example.com/stalemate/reference/internal/matrixmarket"
	"example.com/stalemate/reference/internal/numpy"
	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/yamltree"
)

type format int

const (
	formatDocument  format = iota // JSON or YAML
	formatVariables               // MAT or NumPy
	formatMatrixMarket
	formatTable
	formatLIBSVM
	formatBoxQP
)

// contents is what a file holds.
type contents struct {
	format format
	node   *tree.Node
	table  []byte // in place of node, since a table is read for the shape that is needed
}

// parse goes by what a file holds, and by its name only where that cannot tell.
func parse(name string, data []byte) (c contents, err error) {
	if matfile.Detect(data) {
		c.format = formatVariables
		c.node, err = matfile.Parse(data)
		return c, err
	}
	if numpy.Detect(data) {
		c.format = formatVariables
		c.node, err = numpy.Parse(data)
		return c, err
	}
	if err := refuseForeign(data); err != nil {
		return c, err
	}
	if data, err = text.Decode(data); err != nil {
		return c, err
	}
	if len(bytes.TrimSpace(data)) == 0 {
		return c, errors.New("the file is empty")
	}
	if c.format, err = textFormat(name, data); err != nil {
		return c, err
	}
	switch c.format {
	case formatMatrixMarket:
		c.node = &tree.Node{Kind: tree.Array}
		c.node.Array, err = matrixmarket.Parse(data)
	case formatLIBSVM:
		c.node, err = libsvm.Parse(data)
	case formatBoxQP:
		c.node, err = boxqp.Parse(data)
	case formatTable:
		c.table = data
	default:
		c.node, err = parseDocument(name, data)
	}
	return c, err
}

func textFormat(name string, data []byte) (format, error) {
	switch extension := extensionOf(name); {
	case matrixmarket.Detect(data), extension == ".mtx", extension == ".mm":
		return formatMatrixMarket, nil
	case extension == ".json", extension == ".yaml", extension == ".yml":
		return formatDocument, nil
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		return 0, errors.New("this is a Git LFS pointer and not the file itself: run git lfs pull")
	case bytes.HasPrefix(data, []byte("# Created by Octave")) &&
		(bytes.Count(data, []byte("\n# type: ")) != 1 || !bytes.Contains(data, []byte("\n# type: matrix\n# rows:"))):
		return 0, errors.New("this is Octave's own text format: save it again with save('-v7', 'file.mat')")
	case libsvm.Detect(data), extension == ".libsvm", extension == ".svm":
		return formatLIBSVM, nil
	case extension == ".csv", extension == ".tsv":
		return formatTable, nil
	case looksLikeJSON(data), looksLikeYAML(data):
		return formatDocument, nil
	case extension == ".in":
		return formatBoxQP, nil
	}
	return formatTable, nil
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
	if !errors.Is(err, tree.ErrJSON) || namedJSON && looksLikeJSON(data) {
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
	var last []byte
	for _, line := range text.Lines(data) {
		if line[0] != '#' && string(line) != "---" {
			last = line
		}
	}
	return yamlLine.Match(last)
}

// refuseForeign names the formats that people are likeliest to try in vain.
func refuseForeign(data []byte) error {
	const unpack = ": unpack it, and name the file inside"
	for _, foreign := range []struct {
		offset         int
		magic, message string
	}{
		{0, "\x89HDF\r\n", "this is an HDF5 file: save the matrix as .npy, as CSV, or from MATLAB with -v7"},
		{0, "\xd0\xcf\x11\xe0", "this is a spreadsheet workbook: save the sheet as CSV"},
		{0, "\x80\x04\x95", "this is a Python pickle: save the array with numpy.save"},
		{0, "\x80\x05\x95", "this is a Python pickle: save the array with numpy.save"},
		{257, "ustar\x00", "this is a tar archive" + unpack},
		{257, "ustar  \x00", "this is a tar archive" + unpack},
		{4, "1AY&SY", "this is compressed with bzip2" + unpack},
		{0, "\xfd7zXZ", "this is compressed with xz" + unpack},
		{0, "\x28\xb5\x2f\xfd", "this is compressed with zstd" + unpack},
	} {
		if len(data) > foreign.offset && bytes.HasPrefix(data[foreign.offset:], []byte(foreign.magic)) {
			return errors.New(foreign.message)
		}
	}
	return nil
}
