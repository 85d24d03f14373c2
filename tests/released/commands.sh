# The commands of release 1.1.0's manual and help, as they were, in an order in which each finds its inputs.
# They must go on working, so do not edit them.

# docs/start.md
mkdir -p ~/.local/share/man/man1 ~/.local/share/bash-completion/completions
orcagraph manual > ~/.local/share/man/man1/orcagraph.1
orcagraph completions bash > ~/.local/share/bash-completion/completions/orcagraph
orcagraph generate lfr --nodes 50000 -o edges.tsv.gz --truth planted.tsv
orcagraph convert edges.tsv.gz -o graph.ocg
orcagraph cluster graph.ocg --objective map -o clusters.tsv --report report.html
orcagraph evaluate graph.ocg clusters.tsv --truth planted.tsv
orcagraph cluster graph.ocg --objective superedges --max-size 400 -o blocks.tsv
orcagraph export graph.ocg --clusters blocks.tsv --quotient -o supernodes.ocg
printf '%s\n' source,target ann,p1 bo,p1 bo,p2 > wrote.csv
printf '%s\n' node,type,text 'ann,author,Ann Lee' 'bo,author,Bo Stone' 'p1,paper,On graphs' 'p2,paper,Trees' > texts.csv
orcagraph index wrote.csv --text texts.csv -o papers.ocs
orcagraph search papers.ocs "ann lee" trees
orcagraph near papers.ocs graphs --type author

# A smaller graph takes the place of the reader's own.
orcagraph generate lfr --nodes 5000 -o edges.tsv.gz --truth known.tsv
orcagraph convert edges.tsv.gz -o graph.ocg
cp graph.ocg today.ocg

# README.md
orcagraph cluster graph.ocg --objective map -o clusters.tsv --report report.html    # communities
orcagraph cluster graph.ocg --objective superedges --max-size 400 -o blocks.tsv     # blocks
orcagraph index shop.sqlite -o shop.ocs && orcagraph search shop.ocs jazz brazil    # search

# docs/commands.md
orcagraph info graph.ocg      # its counts, at once
orcagraph verify graph.ocg    # every checksum and invariant
orcagraph cluster graph.ocg -o clusters.tsv --memory 2G --work-dir levels
orcagraph cluster graph.ocg -o clusters.tsv --json > summary.json
orcagraph generate lfr --nodes 100000 --mixing 0.4 -o lfr.ocg --truth planted.tsv

# docs/algorithms.md
orcagraph cluster graph.ocg --algorithm orca --paper --hierarchy levels.tsv -o clusters.tsv
orcagraph cluster graph.ocg --algorithm ganc --dendrogram merges.tsv --curvature curvature.tsv -o clusters.tsv
orcagraph local graph.ocg 17 4711 -o around.tsv

# docs/choosing.md
orcagraph cluster graph.ocg --objective map -o clusters.tsv
orcagraph resolutions graph.ocg --chart resolutions.svg
orcagraph cluster graph.ocg --resolution 512 -o clusters.tsv    # the value that it suggested
orcagraph cluster graph.ocg --within clusters.tsv -o finer.tsv
orcagraph cluster graph.ocg --fixed known.tsv -o clusters.tsv
orcagraph cluster today.ocg --initial clusters.tsv -o updated.tsv

# docs/measures.md
orcagraph evaluate graph.ocg clusters.tsv --truth known.tsv

# docs/supernodes.md
orcagraph cluster graph.ocg --objective superedges --max-size 400 -o blocks.tsv
orcagraph export graph.ocg --clusters blocks.tsv --quotient -o supernodes.ocg
orcagraph cluster supernodes.ocg --node-weights stored --max-size 5000 -o regions.tsv

# docs/report.md
orcagraph cluster graph.ocg -o clusters.tsv --hierarchy levels.tsv --text texts.tsv --report report.html
orcagraph report graph.ocg levels.tsv --text texts.tsv -o report.html --title "Our crawl"

# docs/search.md
orcagraph index chinook.sqlite -o chinook.ocs
orcagraph search chinook.ocs "led zeppelin" brazil --rank relevance
orcagraph near chinook.ocs jazz --type Artist
orcagraph index old.ocs -o new.ocs

# docs/formats.md
orcagraph convert edges.tsv.gz -o graph.ocg
orcagraph convert mails.csv --source sender --target receiver --weight count -o mails.ocg
orcagraph export graph.ocg --clusters clusters.tsv -o graph.graphml

# --help
orcagraph info graph.ocg
orcagraph verify graph.ocg
orcagraph cluster graph.ocg -o clusters.tsv --hierarchy levels.tsv
orcagraph cluster graph.ocg --objective map -o communities.tsv
orcagraph cluster edges.tsv.gz --objective map --nested --hierarchy tree.tsv
orcagraph cluster graph.ocg --algorithm leiden --effort fast --json
orcagraph cluster graph.ocg --objective superedges -o blocks.tsv
orcagraph evaluate edges.tsv.gz tree.tsv --nested
orcagraph report graph.ocg clusters.tsv -o report.html
orcagraph report graph.ocg --hierarchy levels.tsv --text texts.tsv -o report.html
orcagraph local graph.ocg 17 30 -o around.tsv
orcagraph export graph.ocg --clusters clusters.tsv --quotient -o supernodes.tsv
orcagraph generate lfr --nodes 5000 --mixing 0.4 -o lfr.ocg --truth planted.tsv
orcagraph generate lift graph.ocg --copies 10 -o larger.ocg
orcagraph index music.sqlite -o music.ocs
orcagraph index graph.ocg --text texts.tsv -o graph.ocs
orcagraph search music.ocs "led zeppelin" brazil
orcagraph near music.ocs jazz --type Artist
