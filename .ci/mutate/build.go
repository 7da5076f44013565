package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	module        = "example.com/stalemate/"
	mutantPackage = module + "reference/mutant" // exists only in the overlay
)

func goTool(args ...string) ([]string, error) {
	command := exec.Command("go", args...)
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return strings.Fields(string(output)), nil
}

// plantAll writes in scratch an overlay with faults in those of the files that only matches.
func plantAll(files []string, only *regexp.Regexp, scratch string) (overlay string, faults []fault, err error) {
	exports, err := goTool("list", "-export", "-deps", "-f", "{{if .Export}}{{.ImportPath}} {{.Export}}{{end}}", "./reference", "./proofs/...")
	if err != nil {
		return "", nil, err
	}
	positions := token.NewFileSet()
	checker := types.Config{Importer: importer.ForCompiler(positions, "gc", func(path string) (io.ReadCloser, error) {
		for k := 0; k < len(exports); k += 2 {
			if exports[k] == path {
				return os.Open(exports[k+1])
			}
		}
		return nil, os.ErrNotExist
	})}
	replace := map[string]string{strings.TrimPrefix(mutantPackage, module) + "/mutant.go": ".ci/mutate/mutant/mutant.go"}
	typed := map[string]*types.Info{}
	syntax := map[string]*ast.File{}
	for _, path := range files {
		folder := filepath.Dir(path)
		if !only.MatchString(path) {
			continue
		}
		if typed[folder] == nil {
			if typed[folder], err = typeCheck(checker, positions, folder, syntax); err != nil {
				return "", nil, err
			}
		}
		source, err := os.ReadFile(path)
		if err != nil {
			return "", nil, err
		}
		p := planter{path: path, source: source, file: positions.File(syntax[path].Pos()), info: typed[folder], faults: &faults}
		if planted := p.plant(syntax[path]); planted != nil {
			replace[path] = filepath.Join(scratch, strings.ReplaceAll(path, "/", "-"))
			if err := os.WriteFile(replace[path], planted, 0o600); err != nil {
				return "", nil, err
			}
		}
	}
	var listing bytes.Buffer
	if err := json.NewEncoder(&listing).Encode(struct{ Replace map[string]string }{replace}); err != nil {
		return "", nil, err
	}
	overlay = filepath.Join(scratch, "overlay.json")
	return overlay, faults, os.WriteFile(overlay, listing.Bytes(), 0o600)
}

// typeCheck parses a package's files into syntax, and returns their types.
func typeCheck(checker types.Config, positions *token.FileSet, folder string, syntax map[string]*ast.File) (*types.Info, error) {
	names, err := goTool("list", "-f", `{{join .GoFiles " "}}`, "./"+folder)
	if err != nil {
		return nil, err
	}
	var files []*ast.File
	for _, name := range names {
		path := filepath.Join(folder, name)
		if syntax[path], err = parser.ParseFile(positions, path, nil, 0); err != nil {
			return nil, err
		}
		files = append(files, syntax[path])
	}
	info := &types.Info{Types: map[ast.Expr]types.TypeAndValue{}, Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{}}
	_, err = checker.Check(module+folder, positions, files, info)
	return info, err
}
