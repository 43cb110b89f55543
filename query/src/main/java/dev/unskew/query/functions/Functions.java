package dev.unskew.query.functions;

import static java.util.Objects.requireNonNull;

import dev.unskew.query.expr.Expr;
import dev.unskew.transforms.engine.rows.ColumnType;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The table of SQL's scalar functions and operators, which also types their calls. Where engines
 * differ, the answers are DuckDB's.
 *
 * <pre>{@code
 * table.add("upper ucase", TEXT).gives(ColumnType.TEXT, in -> in.text(0).toUpperCase(Locale.ROOT));
 * }</pre>
 *
 * <p>A name may have several entries. A call takes the first whose parameters suit its arguments.
 */
public final class Functions {
  private static final Functions TABLE = new Functions();

  private final Map<String, List<Entry>> entries = new HashMap<>();

  private Functions() {
    Arithmetic.addTo(this);
    NumberFunctions.addTo(this);
    TextFunctions.addTo(this);
    PatternFunctions.addTo(this);
    TimeFunctions.addTo(this);
    NestedFunctions.addTo(this);
    Logic.addTo(this);
  }

  /** Every name and sign, in lower case. */
  public static Set<String> names() {
    return Collections.unmodifiableSet(TABLE.entries.keySet());
  }

  public static Expr call(String name, Expr... arguments) {
    return call(name, List.of(arguments));
  }

  /** Refuses arguments that the function does not take. The name must be one of {@link #names}. */
  public static Expr call(String name, List<Expr> arguments) {
    Types.requireOneUnit(arguments);
    for (Entry entry : requireNonNull(TABLE.entries.get(name), name)) {
      List<Expr> accepted = entry.accept(arguments);
      if (accepted != null) {
        return entry.meaning.apply(accepted);
      }
    }
    throw Types.refusal(name, arguments);
  }

  /** Begins an entry. Its names are separated by spaces. */
  Entry add(String names, Param... params) {
    String[] all = names.split(" ", -1);
    Entry entry = new Entry(all[0], List.of(params));
    Stream.of(all)
        .forEach(name -> entries.computeIfAbsent(name, unused -> new ArrayList<>()).add(entry));
    return entry;
  }

  /** One form of a function. */
  static final class Entry {
    private final String name;
    private final List<Param> params;
    private int least;
    private int most;
    private boolean takesNulls;
    private Function<List<Expr>, Expr> meaning = arguments -> arguments.get(0);

    private Entry(String name, List<Param> params) {
      this.name = name;
      this.params = params;
      this.least = params.size();
      this.most = params.size();
    }

    /** The last parameter may be given any number of times. */
    Entry repeating() {
      most = Integer.MAX_VALUE;
      return this;
    }

    /** The last few parameters may be left out. */
    Entry optional(int count) {
      least -= count;
      return this;
    }

    /** A null argument does not make the result null. */
    Entry seeingNulls() {
      takesNulls = true;
      return this;
    }

    void gives(ColumnType type, Builtin.Body body) {
      gives(arguments -> type, body);
    }

    void gives(Function<List<Expr>, ColumnType> type, Builtin.Body body) {
      means(
          arguments ->
              Builtin.computing(name, takesNulls, body).on(arguments, type.apply(arguments)));
    }

    /** For a function that is common enough to work on encoded fields. */
    void runs(Function<List<Expr>, ColumnType> type, Builtin.Kernels kernels) {
      means(
          arguments -> new Builtin(name, takesNulls, kernels).on(arguments, type.apply(arguments)));
    }

    /** For a function that is another expression of its arguments. */
    void means(Function<List<Expr>, Expr> expression) {
      meaning = expression;
    }

    private @Nullable List<Expr> accept(List<Expr> arguments) {
      if (arguments.size() < least || arguments.size() > most) {
        return null;
      }
      List<Expr> accepted = new ArrayList<>();
      for (Expr argument : arguments) {
        Expr converted = params.get(Math.min(accepted.size(), params.size() - 1)).accept(argument);
        if (converted == null) {
          return null;
        }
        accepted.add(converted);
      }
      return List.copyOf(accepted);
    }
  }
}
