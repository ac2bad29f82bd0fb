import com.sun.source.util.JavacTask;
import java.io.IOException;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.lang.reflect.TypeVariable;
import java.net.URI;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.lang.model.element.TypeElement;
import javax.lang.model.type.DeclaredType;
import javax.lang.model.type.TypeMirror;
import javax.lang.model.util.Elements;
import javax.lang.model.util.Types;
import javax.tools.ToolProvider;

/**
 * Holds subsolve against javac's own subtyping, on random pairs of types over the classes of java.util.
 *
 * <p>Usage: java tools/AgainstJavac.java SUBSOLVE
 */
public class AgainstJavac {
    static final int PAIRS = 10_000;

    final JavacTask javac = (JavacTask) ToolProvider.getSystemJavaCompiler().getTask(null, null, null, null, null, null);
    final Types types = javac.getTypes();
    final Elements elements = javac.getElements();
    final Random random = new Random(1);
    /** Each class that is used, with its lines of the problem file. */
    final Map<Class<?>, String> declarations = new LinkedHashMap<>();
    final List<Class<?>> generic = new ArrayList<>();
    final List<Class<?>> plain = new ArrayList<>();

    public static void main(String[] args) throws Exception {
        System.exit(new AgainstJavac().compare(args[0]) ? 0 : 1);
    }

    boolean compare(String subsolve) throws Exception {
        for (Class<?> found : publicClassesOfJavaUtil()) declare(found);
        List.of(String.class, Integer.class, Double.class).forEach(this::declare);
        for (Class<?> known : declarations.keySet()) {
            if (Modifier.isPublic(known.getModifiers())) (known.getTypeParameters().length > 0 ? generic : plain).add(known);
        }
        List<String> pairs = new ArrayList<>(), verdicts = new ArrayList<>();
        StringBuilder file = new StringBuilder(String.join("", declarations.values()));
        while (pairs.size() < PAIRS) {
            DeclaredType low = draw(3), high = partner(low);
            boolean holds = types.isSubtype(low, high);
            if (holds != (pairs.size() % 3 == 0)) continue;
            String name = "p" + pairs.size(), pair = write(low) + " <: " + write(high);
            file.append("problem ").append(name).append('\n').append(pair).append('\n');
            pairs.add(pair);
            verdicts.add(name + (holds ? ": sat" : ": unsat"));
        }
        List<String> answers = solve(subsolve, file.toString());
        int disagreements = 0;
        for (int at = 0; at < PAIRS; at++) {
            if (at < answers.size() && answers.get(at).equals(verdicts.get(at))) continue;
            if (disagreements++ < 10) System.out.println("javac says " + verdicts.get(at) + ": " + pairs.get(at));
        }
        System.out.printf("%d disagreements with javac on %d pairs, a third of them subtypes, over %d classes (%d generic)%n",
                disagreements, PAIRS, declarations.size(), generic.size());
        return disagreements == 0;
    }

    static List<String> solve(String subsolve, String file) throws IOException {
        Process process = new ProcessBuilder(subsolve, "solve", "--no-solution", "-")
                .redirectError(ProcessBuilder.Redirect.INHERIT).start();
        try (var input = process.getOutputStream()) {
            input.write(file.getBytes());
        }
        return new String(process.getInputStream().readAllBytes()).lines().toList();
    }

    static List<Class<?>> publicClassesOfJavaUtil() throws Exception {
        List<Class<?>> classes = new ArrayList<>();
        try (Stream<Path> files = Files.list(FileSystems.getFileSystem(URI.create("jrt:/")).getPath("modules/java.base/java/util"))) {
            for (String name : files.map(file -> file.getFileName().toString()).filter(file -> file.endsWith(".class")).sorted().toList()) {
                Class<?> found = Class.forName("java.util." + name.replace(".class", ""), false, null);
                if (Modifier.isPublic(found.getModifiers())) classes.add(found);
            }
        }
        return classes;
    }

    /** Declares a class by reflection. False if it inherits a wildcard, an array or a raw type. */
    boolean declare(Class<?> declared) {
        if (declarations.containsKey(declared)) return true;
        String labels = applied(declared.getName(), Stream.of(declared.getTypeParameters()).map(label -> "=" + label.getName()));
        // It is entered first, because its supertypes may mention it.
        declarations.put(declared, "");
        List<Type> supertypes = new ArrayList<>(Arrays.asList(declared.getGenericInterfaces()));
        if (declared != Object.class) supertypes.add(declared.isInterface() ? Object.class : declared.getGenericSuperclass());
        StringBuilder lines = new StringBuilder("type " + labels + "\n");
        for (Type supertype : supertypes) {
            String pattern = pattern(supertype);
            if (pattern == null) {
                declarations.remove(declared);
                return false;
            }
            lines.append("type ").append(declared.getName()).append(" <: ").append(pattern).append('\n');
        }
        declarations.put(declared, lines.toString());
        return true;
    }

    String pattern(Type type) {
        if (type instanceof TypeVariable<?> label) return "'" + label.getName();
        if (type instanceof Class<?> named) {
            return !named.isArray() && named.getTypeParameters().length == 0 && declare(named) ? named.getName() : null;
        }
        if (!(type instanceof ParameterizedType applied) || !declare((Class<?>) applied.getRawType())) return null;
        List<String> arguments = Stream.of(applied.getActualTypeArguments()).map(this::pattern).toList();
        return arguments.contains(null) ? null : applied(applied.getRawType().getTypeName(), arguments.stream());
    }

    static String applied(String name, Stream<String> arguments) {
        String list = arguments.collect(Collectors.joining(", "));
        return list.isEmpty() ? name : name + "(" + list + ")";
    }

    String write(TypeMirror type) {
        DeclaredType declared = (DeclaredType) type;
        String name = elements.getBinaryName((TypeElement) declared.asElement()).toString();
        return applied(name, declared.getTypeArguments().stream().map(this::write));
    }

    <T> T any(List<T> options) {
        return options.get(random.nextInt(options.size()));
    }

    DeclaredType draw(int depth) {
        Class<?> head = any(random.nextInt(4) < depth ? generic : plain);
        TypeMirror[] arguments = Stream.of(head.getTypeParameters()).map(label -> draw(depth - 1)).toArray(TypeMirror[]::new);
        return types.getDeclaredType(elements.getTypeElement(head.getCanonicalName()), arguments);
    }

    /** Mostly a supertype, or a near miss: one with a changed argument, or a sibling with the same arguments. */
    DeclaredType partner(DeclaredType low) {
        DeclaredType high = climb(low);
        TypeElement head = (TypeElement) high.asElement();
        TypeMirror[] arguments = high.getTypeArguments().toArray(TypeMirror[]::new);
        int change = random.nextInt(4);
        if (change == 0 || arguments.length == 0) return random.nextInt(4) > 0 ? high : draw(1);
        if (change == 1) {
            head = elements.getTypeElement(any(generic.stream()
                    .filter(other -> other.getTypeParameters().length == arguments.length).toList()).getCanonicalName());
        } else {
            int at = random.nextInt(arguments.length);
            arguments[at] = change == 2 ? partner((DeclaredType) arguments[at]) : arguments[arguments.length - 1 - at];
        }
        return types.getDeclaredType(head, arguments);
    }

    DeclaredType climb(DeclaredType type) {
        List<? extends TypeMirror> above = types.directSupertypes(type).stream()
                .filter(supertype -> !supertype.toString().equals("java.lang.Object") || random.nextInt(4) == 0).toList();
        if (above.isEmpty()) return type;
        DeclaredType next = (DeclaredType) any(above);
        return random.nextBoolean() ? next : climb(next);
    }
}
