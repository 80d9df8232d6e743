//! Strongly connected components (Tarjan's algorithm, with an explicit stack).

/// The components of the graph in which node `i` points to `edges[i]`. Each comes after all those
/// that it reaches, and lists its nodes in increasing order.
pub fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const UNSEEN: usize = 0;
    const DONE: usize = usize::MAX;
    // The lowest place on `open`, counting from one, that each node is known to reach.
    let mut low = vec![UNSEEN; edges.len()];
    let (mut open, mut groups) = (Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            if let Some(node) = next.filter(|&node| low[node] == UNSEEN) {
                open.push(node);
                low[node] = open.len();
                path.push((node, open.len(), edges[node].iter()));
            }
            let Some((node, place, targets)) = path.last_mut() else { break };
            next = targets.next().copied();
            if next.is_none() {
                let (node, place) = (*node, *place);
                path.pop();
                low[node] = edges[node].iter().map(|&target| low[target]).fold(place, usize::min);
                if low[node] == place {
                    let mut group = open.split_off(place - 1);
                    group.iter().for_each(|&member| low[member] = DONE);
                    group.sort_unstable();
                    groups.push(group);
                }
            }
        }
    }
    groups
}
