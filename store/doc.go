// Package store keeps sweeps and their results in one SQLite file, which any SQLite client can read.
//
// A database has one Writer at a time and any number of Readers. Results and the note that their range is done
// commit together, so a crash at any moment costs only recomputation. A stored sweep describes itself: its columns,
// defaults and versions are read from the file, and not from this build's models.
//
// The files, by topic:
//
//	formats       schema.go, format1.sql, format2.sql, format1.go (reading and migrating format 1)
//	connections   connect.go, transaction.go, wait.go (other programs), access.go (read-only folders)
//	one writer    writer.go, journal.go, lock.go, claim.go (file systems whose locks hold on one host only)
//	defining      define.go, plan.go (what a sweep file changes), extend.go, selection.go, layout.go, parts.go
//	more effort   replan.go (when unfinished work is given up), shortfall.go (which rows fall short)
//	recording     record.go, rowtable.go, merge.go, replace.go, outcomes.go
//	tolerances    refinement.go
//	versions      origins.go (which version and settings made which rows), revisions.go (corrections),
//	              dependencies.go (those of the methods that a network uses)
//	reading       reader.go, summary.go, stored.go, rows.go, cells.go
package store
