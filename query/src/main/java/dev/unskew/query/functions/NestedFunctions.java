package dev.unskew.query.functions;

import static dev.unskew.query.functions.Param.ANY;
import static dev.unskew.query.functions.Param.LIST;
import static dev.unskew.query.functions.Param.MAP;
import static dev.unskew.query.functions.Param.STRUCT;
import static dev.unskew.query.functions.Param.TEXT;
import static dev.unskew.query.functions.Param.WHOLE;

import dev.unskew.query.expr.Call;
import dev.unskew.query.expr.Expr;
import dev.unskew.query.expr.Literal;
import dev.unskew.query.expr.SqlFunction;
import dev.unskew.query.expr.Symbol;
import dev.unskew.query.functions.Builtin.Encoded;
import dev.unskew.tables.base.BadInputException;
import dev.unskew.tables.schema.TableSchema;
import dev.unskew.tables.values.FieldText;
import dev.unskew.transforms.engine.bytes.ByteSink;
import dev.unskew.transforms.engine.rows.Column;
import dev.unskew.transforms.engine.rows.ColumnType;
import dev.unskew.transforms.engine.rows.ColumnType.Kind;
import dev.unskew.transforms.engine.rows.Field;
import dev.unskew.transforms.engine.rows.SortKey;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Functions on lists, maps and structs. A list's elements are numbered from 1, or backwards from
 * -1.
 */
public final class NestedFunctions {
  private NestedFunctions() {}

  static void addTo(Functions table) {
    table
        .add("[] list_extract element_at", LIST, WHOLE)
        .gives(arguments -> arguments.get(0).type().child(0), NestedFunctions::element);
    table.add("[] map_extract_value", MAP, ANY).means(NestedFunctions::valueOfKey);
    table
        .add("[] struct_extract", STRUCT, TEXT)
        .means(
            arguments -> {
              if (!(arguments.get(1) instanceof Literal name)) {
                throw Types.refusal("struct_extract", arguments);
              }
              return field(arguments.get(0), name.field().asText());
            });
    table
        .add("array_length len length size cardinality", LIST)
        .gives(ColumnType.INT64, in -> (long) in.elements(0).size());
    table
        .add("cardinality size", MAP)
        .gives(ColumnType.INT64, in -> (long) in.elements(0).size() / 2);
    table.add("array_contains list_contains contains", LIST, ANY).means(NestedFunctions::contains);
    table
        .add("map_keys", MAP)
        .gives(
            arguments -> ColumnType.list(arguments.get(0).type().child(0)),
            in -> everyOther(in.elements(0), 0));
    table
        .add("map_values", MAP)
        .gives(
            arguments -> ColumnType.list(arguments.get(0).type().child(1)),
            in -> everyOther(in.elements(0), 1));
    table.add("array_to_string array_join", LIST, TEXT).means(NestedFunctions::joined);
    table
        .add("array list_value", ANY)
        .optional(1)
        .repeating()
        .means(
            arguments -> {
              List<Expr> elements = Types.unified("array", arguments);
              return nesting(
                  "array",
                  elements,
                  ColumnType.list(elements.isEmpty() ? ColumnType.INT32 : elements.get(0).type()));
            });
    table.add("named_struct", ANY, ANY).repeating().means(NestedFunctions::namedStruct);
  }

  /** A struct of values, which is not null even if they are. */
  public static Expr struct(List<Expr> values) {
    List<Column> fields =
        IntStream.range(0, values.size())
            .mapToObj(at -> new Column("v" + (at + 1), values.get(at).type()))
            .toList();
    return nesting("row", values, ColumnType.struct(fields));
  }

  /** A struct that is null if any of its values is, so that a fold skips the row. */
  static Expr strictStruct(List<Expr> values) {
    return new Call(SqlFunction.ROW, values, struct(values).type());
  }

  /** A struct's field, by its name in any case. */
  public static Expr field(Expr struct, String name) {
    if (struct.type().kind() != Kind.STRUCT) {
      throw new BadInputException(
          "%s has the type %s, so it has no field '%s'."
              .formatted(struct, Types.nameOf(struct.type()), name));
    }
    return field(
        struct, new TableSchema(struct.type().children()).indexOf(name, "The struct " + struct));
  }

  public static Expr field(Expr struct, int position) {
    Column field = struct.type().children().get(position);
    Literal index = Literal.of(position, ColumnType.INT32, Literal.of(field.name()).sql());
    Expr value = Call.of(SqlFunction.FIELD, field.type(), struct, index);
    return field.type().kind() == Kind.JSON
        ? Builtin.computing(
                "text", false, in -> FieldText.formatPresent(in.field(0), ColumnType.JSON))
            .on(List.of(value), ColumnType.TEXT)
        : value;
  }

  private static Expr nesting(String name, List<Expr> values, ColumnType type) {

    return new Builtin(name, true, call -> SqlFunction.ROW.newKernel(call)).on(values, type);
  }

  private static Expr namedStruct(List<Expr> arguments) {
    List<Column> fields = new ArrayList<>();
    List<Expr> values = new ArrayList<>();
    for (int at = 0; at < arguments.size(); at += 2) {
      if (at + 1 == arguments.size()
          || !(arguments.get(at) instanceof Literal name)
          || !name.type().isTextual()) {
        throw new BadInputException(
            "named_struct takes pairs of a name in single quotes and a value.");
      }
      values.add(arguments.get(at + 1));
      fields.add(new Column(name.field().asText(), arguments.get(at + 1).type()));
    }
    return nesting("row", values, ColumnType.struct(new TableSchema(fields).columns()));
  }

  private static @Nullable Encoded element(Inputs in) {
    List<byte[]> elements = in.elements(0);
    long at = in.whole(1) < 0 ? elements.size() + in.whole(1) : in.whole(1) - 1;
    return at < 0 || at >= elements.size() ? null : new Encoded(elements.get((int) at));
  }

  private static Expr valueOfKey(List<Expr> arguments) {
    ColumnType map = arguments.get(0).type();
    ColumnType key = searchedType("[]", arguments);
    List<Expr> typed =
        List.of(
            Casts.implicit(arguments.get(0), ColumnType.map(key, map.child(1))),
            Casts.implicit(arguments.get(1), key));
    return Builtin.computing(
            "[]",
            false,
            in -> {
              List<byte[]> entries = in.elements(0);
              int at = find(in, entries, 2);
              return at < 0 ? null : new Encoded(entries.get(at + 1));
            })
        .on(typed, map.child(1));
  }

  private static Expr contains(List<Expr> arguments) {
    ColumnType element = searchedType("array_contains", arguments);
    List<Expr> typed =
        List.of(
            Casts.implicit(arguments.get(0), ColumnType.list(element)),
            Casts.implicit(arguments.get(1), element));
    return Builtin.computing("array_contains", false, in -> find(in, in.elements(0), 1) >= 0)
        .on(typed, ColumnType.BOOLEAN);
  }

  /** The type in which a list's elements or a map's keys are compared with the second argument. */
  private static ColumnType searchedType(String function, List<Expr> arguments) {
    Expr member = Symbol.of("each element", arguments.get(0).type().child(0));
    return Types.unified(function, List.of(member, arguments.get(1))).get(0).type();
  }

  /** The position of the second argument among every {@code step}th field, or -1. */
  private static int find(Inputs in, List<byte[]> fields, int step) {
    ColumnType type = in.type(1);
    ByteSink wanted = new ByteSink(16);
    SortKey.write(in.field(1), type, type, wanted);
    ByteSink key = new ByteSink(16);
    for (int at = 0; at < fields.size(); at += step) {
      key.clear();
      SortKey.write(new Field().at(fields.get(at), 0), type, type, key);
      if (SortKey.compare(key, wanted) == 0) {
        return at;
      }
    }
    return -1;
  }

  private static Encoded everyOther(List<byte[]> entries, int first) {
    return Encoded.nesting(
        IntStream.range(0, entries.size() / 2)
            .mapToObj(entry -> entries.get(2 * entry + first))
            .toList());
  }

  private static Expr joined(List<Expr> arguments) {
    List<Expr> typed =
        List.of(
            Casts.implicit(arguments.get(0), ColumnType.list(ColumnType.TEXT)), arguments.get(1));
    return Builtin.computing(
            "array_to_string",
            false,
            in -> {
              List<String> texts =
                  in.elements(0).stream()
                      .map(field -> new Field().at(field, 0))
                      .filter(field -> !field.isNull())
                      .map(Field::asText)
                      .toList();
              return texts.isEmpty() && !in.elements(0).isEmpty()
                  ? null
                  : String.join(in.text(1), texts);
            })
        .on(typed, ColumnType.TEXT);
  }
}
