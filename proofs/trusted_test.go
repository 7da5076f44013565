package proofs

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"example.com/stalemate/proofs/internal/prooftest"
)

// consulted lists all that a trusted file may use of an untrusted one. Each proposes what the
// caller then checks, or words a message.
var consulted = map[string][]string{
	"proofs/guessing.go":                    {"guessRay", "newGuesser"},
	"proofs/suggest.go":                     {"suggestClaim"},
	"proofs/internal/inverse/inverse.go":    {"Of", "Rows"},
	"proofs/internal/inverse/lap.go":        {"NewLap", "Term", "Row"},
	"proofs/internal/inverse/ellipsoid.go":  {"Ellipsoid"},
	"proofs/ordering/ordering.go":           {"Narrow"},
	"proofs/internal/cholesky/estimates.go": {"Descent", "leastEigenvalue"},
	"proofs/internal/bounded/explain.go":    {"curvesDown", "fallsSteadily", "ErrRounding", "remedy"},
	"reference/internal/schema/nearest.go":  {"NearestKey"},
	"reference/internal/text/nearest.go":    {"Nearest"},
}

// A source is the files of this module that package proofs links, with their types.
type source struct {
	positions *token.FileSet
	files     []*ast.File
	info      *types.Info
	packages  map[string]*types.Package
	compiled  types.Importer
}

func (s *source) Import(path string) (*types.Package, error) {
	if own := s.packages[path]; own != nil {
		return own, nil
	}
	return s.compiled.Import(path)
}

// fileOf returns a path from the top of the module, for a place in the module's own files.
func (s *source) fileOf(place token.Pos) string { return s.positions.Position(place).Filename }

func loadSource(t *testing.T) *source {
	const format = `{{.ImportPath}}{{"\t"}}{{.Export}}{{range .GoFiles}}{{"\t"}}{{.}}{{end}}`
	listing := prooftest.Must(exec.CommandContext(t.Context(), "go", "list", "-deps", "-export", "-f", format, ".").Output())(t)
	exports := map[string]string{}
	s := &source{
		positions: token.NewFileSet(),
		info:      &types.Info{Uses: map[*ast.Ident]types.Object{}, Defs: map[*ast.Ident]types.Object{}},
		packages:  map[string]*types.Package{},
	}
	s.compiled = importer.ForCompiler(s.positions, "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	for line := range strings.Lines(string(listing)) { // each package follows those that it imports
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		exports[fields[0]] = fields[1]
		folder, own := strings.CutPrefix(fields[0], "example.com/stalemate/")
		if !own {
			continue
		}
		var files []*ast.File
		for _, name := range fields[2:] {
			text := prooftest.Must(os.ReadFile(filepath.Join("..", folder, name)))(t)
			files = append(files, prooftest.Must(parser.ParseFile(s.positions, path.Join(folder, name), text, 0))(t))
		}
		s.packages[fields[0]] = prooftest.Must((&types.Config{Importer: s}).Check(fields[0], s.positions, files, s.info))(t)
		s.files = append(s.files, files...)
	}
	return s
}

func TestTheTrustedFilesUseNoOthers(t *testing.T) {
	script := filepath.Join("..", ".ci", "trusted")
	if _, err := exec.LookPath(script); err != nil || runtime.GOOS == "windows" {
		t.Skip("the script cannot be run here")
	}
	trusted := strings.Fields(string(prooftest.Must(exec.CommandContext(t.Context(), script).Output())(t)))
	if !slices.Contains(trusted, "proofs/anyfile.go") || !slices.Contains(trusted, "reference/algorithm.go") {
		t.Fatalf("the list lacks VerifyFile or Algorithm 1: %v", trusted)
	}
	s := loadSource(t)
	dispatched := map[string]bool{} // the methods that are called through an interface
	for name, object := range s.info.Uses {
		user, owner := s.fileOf(name.Pos()), s.fileOf(object.Pos())
		if !slices.Contains(trusted, user) || object.Pkg() == nil || s.packages[object.Pkg().Path()] == nil {
			continue
		}
		if !slices.Contains(trusted, owner) && !slices.Contains(consulted[owner], name.Name) {
			t.Errorf("%s uses %s, of the untrusted %s", user, name.Name, owner)
		}
		if f, is := object.(*types.Func); is && f.Signature().Recv() != nil && types.IsInterface(f.Signature().Recv().Type()) {
			dispatched[f.Id()] = true
		}
	}
	for _, file := range s.files {
		name := s.fileOf(file.Pos())
		if slices.Contains(trusted, name) || consulted[name] != nil || strings.HasPrefix(name, "proofs/internal/guess/") {
			continue
		}
		for _, declaration := range file.Decls {
			f, is := declaration.(*ast.FuncDecl)
			if is && (f.Name.Name == "init" || f.Recv != nil && dispatched[s.info.Defs[f.Name].Id()]) {
				t.Errorf("a trusted file may run %s, of the untrusted %s", f.Name.Name, name)
			}
		}
	}
}
