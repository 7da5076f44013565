// Command mutate plants small faults in the code that verdicts rest on, and
// lists those that the tests miss. From the top of the repository:
//
//	go run ./.ci/mutate [-files REGEXP] [-faults REGEXP] [-budget 2s]
//
// It skips each check that refuses something, drops the last term of each sum,
// makes each float64 constant ten times smaller and larger, and breaks each
// exact tie the other way. It exits 1 unless every survivor has a reason in
// .ci/mutate/reasons: a line that starts with "#" gives the reason for the
// faults named under it.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"
)

func main() {
	files := flag.String("files", "", "plant faults only in the trusted files whose paths match this `REGEXP`")
	names := flag.String("faults", "", "try only the faults whose names match this `REGEXP`")
	budget := flag.Duration("budget", 2*time.Second, "the processor time that each package's tests get for one fault")
	unexplained := flag.Bool("unexplained", false, "skip the faults that have a reason")
	flag.Parse()
	log.SetFlags(0)
	if err := mutate(*files, *names, *budget, *unexplained); err != nil {
		log.Fatal(err)
	}
}

func mutate(filePattern, namePattern string, budget time.Duration, onlyUnexplained bool) error {
	files, err := regexp.Compile(filePattern)
	if err != nil {
		return err
	}
	names, err := regexp.Compile(namePattern)
	if err != nil {
		return err
	}
	explained, err := readReasons()
	if err != nil {
		return err
	}
	scratch, err := os.MkdirTemp("", "mutate")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	trusted, err := exec.Command(".ci/trusted").Output()
	if err != nil {
		return fmt.Errorf("listing the trusted files: %w", err)
	}
	overlay, faults, err := plantAll(slices.DeleteFunc(strings.Fields(string(trusted)), isReader), files, scratch)
	if err != nil {
		return err
	}
	faults = slices.DeleteFunc(faults, func(f fault) bool { return !names.MatchString(f.name) || onlyUnexplained && explained[f.name] })
	folders, err := testFolders(faults)
	if err != nil {
		return err
	}
	reaching, err := traceTests(folders, overlay, scratch)
	if err != nil {
		return err
	}
	caught := make([]bool, len(faults))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k, f := range faults {
		group.Go(func() error {
			caught[k] = killed(f, reaching[f.id], budget)
			return nil
		})
	}
	_ = group.Wait()
	return report(faults, caught, reaching, explained)
}

// isReader reports whether a trusted file is the JSON reader's, which has fuzz targets in place of mutants.
func isReader(path string) bool {
	return strings.HasPrefix(path, "reference/jsonfile/") || strings.HasPrefix(path, "reference/internal/")
}

// testFolders lists the tested packages that hold a fault or lie above one.
func testFolders(faults []fault) ([]string, error) {
	tested, err := goTool("list", "-f", "{{if or .TestGoFiles .XTestGoFiles}}{{.ImportPath}}{{end}}", "./...")
	var folders []string
	for _, path := range tested {
		folder := strings.TrimPrefix(path, module) + "/"
		if slices.ContainsFunc(faults, func(f fault) bool { return strings.HasPrefix(f.name, folder) }) {
			folders = append(folders, "./"+folder)
		}
	}
	return folders, err
}

func readReasons() (map[string]bool, error) {
	paths, err := filepath.Glob(".ci/mutate/reasons/*.txt")
	explained := map[string]bool{}
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		for line := range strings.Lines(string(text)) {
			explained[strings.TrimSpace(line)] = true
		}
	}
	return explained, err
}

func report(faults []fault, caught []bool, reaching map[int][]*test, explained map[string]bool) error {
	kills, reasons := 0, 0
	for k, f := range faults {
		switch {
		case caught[k]:
			kills++
		case explained[f.name]:
			reasons++
		default:
			fmt.Printf("%s\t(line %d, reached by %d tests)\n", f.name, f.line, len(reaching[f.id]))
		}
	}
	fmt.Printf("%d faults: %d killed (%.1f%%), %d survive with a reason\n", len(faults), kills, 100*float64(kills)/float64(max(len(faults), 1)), reasons)
	if left := len(faults) - kills - reasons; left > 0 {
		return fmt.Errorf("%d survive with no reason", left)
	}
	return nil
}
