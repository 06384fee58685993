import js from '@eslint/js';
import ts from 'typescript-eslint';

const markup = ['innerHTML', 'outerHTML', 'insertAdjacentHTML'];

export default ts.config(
  { ignores: ['*.js'] },
  js.configs.recommended,
  ...ts.configs.recommendedTypeChecked,
  {
    files: ['**/*.ts'],
    languageOptions: {
      parserOptions: { project: 'tsconfig.json' },
    },
    rules: {
      eqeqeq: 'error',
      'no-restricted-properties': [
        'error',
        ...markup.map((property) => ({
          property,
          message: 'What users type must stay text: build nodes with h().',
        })),
      ],
    },
  },
);
