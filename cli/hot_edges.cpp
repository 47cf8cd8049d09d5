#include "cli/hot_edges.h"

#include <algorithm>
#include <queue>
#include <set>

namespace jqj::cli {
namespace {

// Past this, compiling takes more than linear time, and more memory than a streaming run should.
constexpr size_t kMostEdges = 180;

// Goes out from the root, always along the most frequent edge in reach.
class Search {
 public:
  explicit Search(const jq_layout& layout) : layout_(layout) { enter_form(layout.root); }

  HotEdges run(double least_count) {
    HotEdges hot;
    while (!frontier_.empty() && frontier_.top().first >= least_count && hot.links.size() < kMostEdges) {
      jq_link link = frontier_.top().second;
      frontier_.pop();
      const jq_edge& edge = *jq_edges_at(&layout_, link);
      hot.links.push_back(link);
      hot.passes += edge.count;
      if (edge.action == JQ_EDGE_CLOSES) continue;
      enter_form(edge.form);
      enter_edges(edge.next_edges);
    }
    std::ranges::sort(hot.links);
    return hot;
  }

 private:
  void enter_form(jq_link link) {
    const jq_form& form = *jq_form_at(&layout_, link);
    if (form.guess == JQ_GUESS_OBJECT) enter_edges(form.first_edges);
    if (form.guess == JQ_GUESS_ARRAY) enter_form(form.element);
  }

  // An edge that goes back needs a check for repeated keys, which only the interpreter makes.
  void enter_edges(jq_link link) {
    if (!entered_.insert(link).second) return;
    for (const jq_edge* edge; (edge = jq_edges_at(&layout_, link))->action != JQ_EDGE_DETOURS; link += sizeof *edge) {
      if (!edge->goes_back) frontier_.emplace(edge->count, link);
    }
  }

  const jq_layout& layout_;
  std::priority_queue<std::pair<uint32_t, jq_link>> frontier_;
  std::set<jq_link> entered_;
};

}  // namespace

HotEdges choose_hot_edges(const jq_layout& layout, double least_count) { return Search(layout).run(least_count); }

}  // namespace jqj::cli
