package numpy

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/stalemate/reference/internal/text"
	"example.com/stalemate/reference/internal/tree"
	"example.com/stalemate/reference/internal/unpack"
)

// An archive is the arrays of a .npz file.
type archive struct {
	names  []string
	arrays map[string]*ndarray
	budget unpack.Budget
	err    error // the first fault in the parts of a sparse matrix
}

func parseArchive(data []byte, wanted string) (*tree.Node, error) {
	z, err := openArchive(data, wanted)
	if err != nil {
		return nil, err
	}
	if z.arrays["format"] != nil && z.arrays["shape"] != nil && z.arrays["data"] != nil {
		a, err := z.sparse()
		return tree.FromArray("", a), err
	}
	root := &tree.Node{Kind: tree.Object}
	for _, name := range z.names {
		node, err := z.arrays[name].node(&z.budget)
		if err != nil {
			node = tree.Refused(inArray(name, err))
		}
		node.Key = name
		root.Items = append(root.Items, node)
	}
	return root, nil
}

func inArray(name string, err error) error { return fmt.Errorf("array %s: %w", text.Quote(name), err) }

func openArchive(data []byte, wanted string) (*archive, error) {
	reader, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // nothing is written to these paths
		return nil, fmt.Errorf("the archive is damaged or cut short: %w", err)
	}
	z := &archive{arrays: map[string]*ndarray{}}
	var members []*zip.File
	has := func(name string) int {
		return slices.IndexFunc(reader.File, func(file *zip.File) bool { return file.Name == name+".npy" })
	}
	if k := has(wanted); k >= 0 && has("format") < 0 {
		reader.File = reader.File[k : k+1]
	}
	for _, file := range reader.File {
		if file.Name == "xl/workbook.xml" || file.Name == "content.xml" {
			return nil, errors.New("this is a spreadsheet workbook: save the sheet as CSV")
		}
		if strings.HasSuffix(file.Name, ".npy") && !strings.HasPrefix(file.Name, "__MACOSX/") {
			// Package zip fails a member that outgrows its declared size.
			if err := z.budget.Inflate(file.UncompressedSize64); err != nil {
				return nil, err
			}
			members = append(members, file)
		}
	}
	if len(members) == 0 {
		return nil, errors.New("this zip archive holds no NumPy arrays: unpack it, and name the file inside")
	}
	for _, file := range members {
		name := strings.TrimSuffix(file.Name, ".npy")
		if z.arrays[name] != nil {
			return nil, inArray(name, errors.New("it is in the archive twice"))
		}
		member, err := unpack.Inflate(file.Open, int(file.UncompressedSize64))
		if err == nil {
			z.arrays[name], err = parseNPY(member)
		}
		if err != nil {
			return nil, inArray(name, err)
		}
		z.names = append(z.names, name)
	}
	return z, nil
}
