package io.kerf.backup.write;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/**
 * Folds a list of any length into a tree, in bounded memory. Nodes end where an item says so, not at a count, so that
 * an insertion changes only the nodes above it.
 */
final class TreeBuilder<T> {
    /** Stores items as one node, and returns the item that stands for it. */
    interface Folder<T> {
        T fold(List<T> items) throws IOException;
    }

    private final int minItems;
    private final int maxItems;
    private final Predicate<T> endsNode;
    private final Folder<T> folder;
    private final List<List<T>> levels = new ArrayList<>();

    TreeBuilder(int minItems, int maxItems, Predicate<T> endsNode, Folder<T> folder) {
        this.minItems = minItems;
        this.maxItems = maxItems;
        this.endsNode = endsNode;
        this.folder = folder;
    }

    void add(T item) throws IOException {
        add(0, item);
    }

    /** The top of the tree: at most the minimum of items. */
    List<T> finish() throws IOException {
        for (int level = 0; level < levels.size(); level++) {
            List<T> items = levels.get(level);
            if (level == levels.size() - 1 && items.size() <= minItems) {
                return List.copyOf(items);
            }
            if (!items.isEmpty()) {
                add(level + 1, items.size() == 1 ? items.getFirst() : folder.fold(items));
            }
        }
        return List.of();
    }

    private void add(int level, T item) throws IOException {
        if (level == levels.size()) {
            levels.add(new ArrayList<>());
        }
        List<T> items = levels.get(level);
        items.add(item);
        if (items.size() >= maxItems || (items.size() > minItems && endsNode.test(item))) {
            levels.set(level, new ArrayList<>());
            add(level + 1, folder.fold(items));
        }
    }
}
